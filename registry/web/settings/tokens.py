"""API tokens. A secret is in the answer to the form that made it, and nowhere else."""

from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.listing.paging import get_page
from registry.models import Scope, User
from registry.services.accounts import tokens, users
from registry.services.base.permissions import sites_for
from registry.web.common.access import user_of
from registry.web.common.fields import RowField, set_choices
from registry.web.common.form_views import form_page, posted
from registry.web.common.forms import catch_problems


class TokenForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("Shown in the audit log."))
    user = RowField(_("Acts as"), required=True, empty_label=None)
    scope = forms.ChoiceField(label=_("Scope"), choices=Scope)
    days = forms.IntegerField(
        label=_("Valid for (days)"),
        min_value=1,
        max_value=3650,
        initial=365,
        required=False,
        help_text=_("Empty for no limit."),
    )

    def __init__(self, data: QueryDict | None, actor: User) -> None:
        super().__init__(data, initial={"user": actor.pk})
        accounts = users.manageable_users(actor).filter(is_active=True).order_by("username")
        set_choices(self, user=accounts)
        if accounts.count() == 1:
            del self.fields["user"]
        if max_days := settings.TOKEN_MAX_DAYS:
            self.fields["days"] = forms.IntegerField(
                label=self.fields["days"].label,
                min_value=1,
                max_value=max_days,
                initial=min(max_days, 365),
            )


@form_page
def token_list(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    form = TokenForm(posted(request), actor)
    context: dict[str, Any] = {}
    if form.is_valid():
        values = dict(form.cleaned_data)
        days = values.pop("days")
        values["expires_at"] = timezone.now() + timedelta(days=days) if days else None
        with catch_problems(form):
            made = tokens.create_token(actor, values.pop("user", actor), **values)
            context["made"], context["secret"] = made
            form = TokenForm(None, actor)
    context |= {
        "form": form,
        "page": get_page(request, tokens.visible_tokens(actor)),
        "zone": sites_for(actor).values_list("time_zone", flat=True).first(),
    }
    return render(request, "registry/settings/tokens.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    actor = user_of(request)
    token = get_object_or_404(tokens.visible_tokens(actor), pk=pk)
    tokens.revoke_token(actor, token)
    messages.success(request, _("“{name}” no longer works.").format(name=token.name))
    return redirect("web:tokens")
