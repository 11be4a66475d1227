"""Users and their roles."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_POST, require_safe

from registry.lists.users import UserListing
from registry.models import Role, Site, User
from registry.services.accounts import second_factor, single_sign_on, users
from registry.services.accounts.revoking import revoke_access
from registry.services.base import permissions
from registry.services.base.errors import Conflict
from registry.services.base.permissions import Right
from registry.services.base.transactions import writing
from registry.web.common.access import require_sites, user_of
from registry.web.common.fields import SiteField, set_site_choices
from registry.web.common.form_views import Service, form_page, posted, show_form
from registry.web.common.forms import ModelForm
from registry.web.common.lists import download, list_context

ROLE_HELP = (
    (Role.VIEWER.label, _("Reads everything but the audit log.")),
    (Role.INTEGRATION.label, _("For other systems: reads, and reports the status of equipment.")),
    (Role.ENGINEER.label, _("Also edits bow-ties, areas and equipment.")),
    (Role.SAFETY_MANAGER.label, _("Also decides on risks, sets the matrix and reads the log.")),
    (Role.ADMINISTRATOR.label, _("Also manages users, roles and connections.")),
)
_FROM_GROUP = _("From a group. If you take it away, it returns while the user is in that group.")


def _password_field(label: Any, help_text: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, help_text=help_text, required=False, strip=False, widget=widget
    )


class _Profile(ModelForm):
    class Meta(ModelForm.Meta):
        model = User
        fields: tuple[str, ...] = ("first_name", "last_name", "email")
        labels = {"email": _("E-mail address")}


class _FirstRole(forms.Form):
    site = SiteField()
    role = forms.ChoiceField(label=_("Role"), choices=Role)

    def __init__(self, data: QueryDict | None, sites: list[Site]) -> None:
        super().__init__(data)
        set_site_choices(self, sites)


class NewUserForm(_FirstRole, _Profile):
    username = forms.CharField(label=_("Username"), max_length=150)
    password = _password_field(
        _("Password"), _("Leave it empty for another system's account, which uses only tokens.")
    )
    field_order = ("username", "first_name", "last_name", "email", "password")


class ExistingUserForm(_FirstRole):
    user = forms.CharField(label=_("Username"), max_length=150)
    field_order = ("user",)


class AccountForm(_Profile):
    """With only the fields that the actor may change, and one for each of their sites."""

    password = _password_field(_("New password"), _("Leave it empty to keep the present one."))
    is_active = forms.BooleanField(
        label=pgettext_lazy("user", "Active"),
        required=False,
        help_text=_("An inactive user cannot sign in, and their tokens stop working."),
    )
    is_superuser = forms.BooleanField(
        label=_("Superuser"), required=False, help_text=_("May do everything, whatever the role.")
    )
    sso_subject = forms.CharField(
        label=_("Identifier at the single sign-on provider"),
        max_length=255,
        required=False,
        help_text=_("Whoever has it there signs in to this account. Empty it to unlink."),
    )

    class Meta(_Profile.Meta):
        fields = (*_Profile.Meta.fields, "password", "is_active", "is_superuser", "sso_subject")

    def __init__(self, data: QueryDict | None, user: User, actor: User, sites: list[Site]) -> None:
        super().__init__(data, user)
        if not permissions.can_everywhere(actor, Right.ADMINISTER):
            del self.fields["is_superuser"], self.fields["sso_subject"]
        elif not settings.OIDC and not user.uses_sso:
            del self.fields["sso_subject"]
        if user.uses_sso and settings.OIDC and not user.is_superuser:
            self.fields["password"].help_text = _(
                "For when the provider is down. It is removed at the next single sign-on."
            )
        if user == actor:
            del self.fields["password"], self.fields["is_active"]
        elif not permissions.can_manage_user(actor, user):
            self.fields.clear()
        held = {membership.site_id: membership.role for membership in user.memberships.all()}
        from_group = {m.site_id for m in user.memberships.all() if m.from_group and settings.OIDC}
        self.sites = {f"role_{site.pk}": site for site in sites}
        for name, site in self.sites.items():
            self.fields[name] = forms.ChoiceField(
                label=_("Role at {site}").format(site=site.name) if len(sites) > 1 else _("Role"),
                choices=[("", _("None")), *Role.choices],
                required=False,
                initial=held.get(site.pk, ""),
                show_hidden_initial=True,
                help_text=_FROM_GROUP if site.pk in from_group else "",
            )
        self.order_fields([*self.sites, *_Profile.base_fields])


@require_safe
def user_list(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    sites = require_sites(request, Right.ADMINISTER)
    listing = UserListing(request)
    if file := download(listing):
        return file
    context = {
        **list_context(listing),
        "zone": sites[0].time_zone,
        "many_sites": permissions.sites_for(actor).count() > 1,
        "has_others": User.objects.exclude(pk__in=users.visible_users(actor))
        .filter(is_superuser=False)
        .exists(),
        "role_help": ROLE_HELP,
    }
    return render(request, "registry/settings/users.html", context)


@form_page
def add_user(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    form = NewUserForm(posted(request), require_sites(request, Right.ADMINISTER))

    def save(role: str, password: str, site: Site | None = None, **account: Any) -> None:
        users.create_member(actor, site, role, password=password or None, **account)

    return _show_form(request, form, save, title=_("Add a user"))


@form_page
def add_role(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    form = ExistingUserForm(posted(request), require_sites(request, Right.ADMINISTER))

    def save(user: str, role: str, site: Site | None = None) -> None:
        site = permissions.choose_site(actor, Right.ADMINISTER, site)
        users.set_role(actor, users.user_named(user), site, role)

    return _show_form(request, form, save, title=_("Give a role to an existing user"))


@form_page
def change_user(request: HttpRequest, pk: int) -> HttpResponse:
    actor = user_of(request)
    sites = require_sites(request, Right.ADMINISTER)
    user = get_object_or_404(users.visible_users(actor), pk=pk)
    form = AccountForm(posted(request), user, actor, sites)

    def save(**changes: Any) -> None:
        roles = {form.sites[name]: changes.pop(name) for name in form.sites if name in changes}
        with writing():
            if "sso_subject" in changes:
                single_sign_on.link(actor, user, changes.pop("sso_subject"))
            if changes:
                users.update_account(actor, user, **changes)
            for site, role in roles.items():
                users.set_role(actor, user, site, role or None)

    def success_url(_result: None) -> str:
        actor.refresh_from_db()
        still_allowed = permissions.sites_for(actor, Right.ADMINISTER).exists()
        return reverse("web:users" if still_allowed else "web:home")

    intro = _("This account has rights beyond yours, so you can change only its role.")
    context = {
        "title": user.username,
        "intro": "" if "email" in form.fields else intro,
        "account": user,
        "unreadable": second_factor.is_unreadable(user),
        "manages": user != actor and "email" in form.fields,
    }
    return _show_form(request, form, save, success_url=success_url, **context)


@require_POST
def reset_totp(request: HttpRequest, pk: int) -> HttpResponse:
    user = _find_managed_user(request, pk)
    try:
        second_factor.reset(user_of(request), user)
    except Conflict as error:
        messages.error(request, str(error))
    else:
        message = _("Two-step sign-in is now off for {name}.")
        messages.success(request, message.format(name=user.username))
    return redirect("web:user", pk)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    user = _find_managed_user(request, pk)
    count = revoke_access(user_of(request), user)
    message = _("{name} is signed out everywhere. Tokens revoked: {count}.")
    messages.success(request, message.format(name=user.username, count=count))
    return redirect("web:user", pk)


def _find_managed_user(request: HttpRequest, pk: int) -> User:
    """Another user's account, which has no right that the actor lacks."""
    actor = user_of(request)
    require_sites(request, Right.ADMINISTER)
    user = get_object_or_404(users.visible_users(actor), pk=pk)
    if user == actor or not permissions.can_manage_user(actor, user):
        raise PermissionDenied
    return user


def _show_form(
    request: HttpRequest, form: forms.BaseForm, save: Service, **context: Any
) -> HttpResponse:
    context |= {"template": "registry/settings/user.html", "role_help": ROLE_HELP}
    return show_form(request, form, save, back=reverse("web:users"), **context)
