"""Form fields that several pages use."""

from html import escape
from typing import Any, cast

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.forms.utils import flatatt
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext_lazy as _

from registry.models import Area, Site, User
from registry.services.base.errors import Forbidden, ServiceError


class LongSelect(forms.Select):
    """Django renders two templates for each option, which for hundreds takes most of a page."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = self.format_value(value) or [""]
        options = "".join(
            f'<option value="{escape(str(key))}"{" selected" * (str(key) in chosen)}>'
            f"{escape(str(label))}</option>"
            for key, label in self.choices
        )
        attributes = flatatt({"name": name, **self.build_attrs(self.attrs, attrs)})
        return mark_safe(f"<select{attributes}>{options}</select>")


class UserField(forms.ModelChoiceField[User]):
    widget = LongSelect

    def label_from_instance(self, user: User) -> str:
        return user.display_name


class AreaField(forms.ModelChoiceField[Area]):
    widget = LongSelect
    name_site = False

    def label_from_instance(self, area: Area) -> str:
        return f"{area.site.name}: {area.name}" if self.name_site else area.name


def reason_field(*, required: bool) -> forms.CharField:
    return forms.CharField(
        label=_("Reason for the change") if required else _("Reason (optional)"),
        help_text=_("Kept in the hazard's history."),
        required=required,
        max_length=2000,
    )


def choice_of(form: forms.BaseForm, name: str) -> "forms.ModelChoiceField[Any]":
    return cast("forms.ModelChoiceField[Any]", form.fields[name])


def offer_places(form: forms.BaseForm, sites: list[Site]) -> None:
    """Fill the form's `area` and `site` fields. Someone with one site is not shown sites."""
    area = cast(AreaField, form.fields["area"])
    offered = Q(retired=False)
    # A link may filter a list by a retired area.
    if (named := str(form.data.get("area"))).isdecimal() and len(named) < 10:
        offered |= Q(pk=int(named))
    areas = Area.objects.filter(offered, site__in=sites)
    area.name_site = len(sites) > 1
    area.queryset = areas.select_related("site") if area.name_site else areas
    if len(sites) > 1:
        choice_of(form, "site").queryset = Site.objects.filter(pk__in=[s.pk for s in sites])
    else:
        del form.fields["site"]


def show_problems(form: forms.BaseForm, error: ServiceError) -> None:
    """Put what a service refused beside the fields that it names. A lack of rights is a 403."""
    if isinstance(error, Forbidden):
        raise PermissionDenied from error
    for problem in error.problems:
        if problem.path in form.fields and not form[problem.path].is_hidden:
            form.add_error(problem.path, problem.message)
        else:
            form.add_error(None, str(problem))
