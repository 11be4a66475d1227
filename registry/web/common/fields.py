"""Form fields that several pages use."""

from typing import Any, cast

from django import forms
from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext_lazy as _

from registry.formatting.number_input import NumberError, read_number, write_number
from registry.models import Area, Site, User
from registry.services.base.errors import Forbidden, ServiceError
from registry.widgets import LongSelect


class UserField(forms.ModelChoiceField[User]):
    widget = LongSelect

    def label_from_instance(self, user: User) -> str:
        return user.display_name


class AreaField(forms.ModelChoiceField[Area]):
    widget = LongSelect
    name_site = False

    def label_from_instance(self, area: Area) -> str:
        return f"{area.site.name}: {area.name}" if self.name_site else area.name


class NumberField(forms.Field):
    """Takes 1e-3, 0,001, 1/1000 and 50 %."""

    def __init__(self, label: Any, help_text: Any = "", **options: Any) -> None:
        super().__init__(label=label, help_text=help_text, **{"required": False, **options})
        self.widget.attrs["autocomplete"] = "off"

    def prepare_value(self, value: Any) -> Any:
        return write_number(value) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> float | None:
        text = "" if value is None else str(self.prepare_value(value)).strip()
        try:
            return read_number(text) if text else None
        except NumberError as error:
            raise forms.ValidationError(str(error)) from None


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
    areas = Area.objects.filter(retired=False, site__in=sites)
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
