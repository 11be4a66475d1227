"""Form fields that several pages use. Those built on `Field` are optional by default."""

from datetime import UTC, date, datetime
from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from registry.formatting.number_input import NumberError, read_number, write_number
from registry.models import Area, Hazard, Site, User
from registry.services.base.validation import MAX_REASON_LENGTH
from registry.widgets import LongSelect
from solver import Source


class Field(forms.Field):
    def __init__(self, label: Any, help_text: Any = "", **options: Any) -> None:
        super().__init__(label=label, help_text=help_text, **{"required": False} | options)


class NumberField(Field):
    """Takes 1e-3, 0,001, 1/1000 and 50 %."""

    widget = forms.TextInput({"autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return write_number(value) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> float | None:
        text = "" if value is None else str(self.prepare_value(value)).strip()
        try:
            return read_number(text) if text else None
        except NumberError as error:
            raise forms.ValidationError(str(error)) from None


class LongTextField(Field, forms.CharField):
    def __init__(self, label: Any, help_text: Any = "", **options: Any) -> None:
        options["max_length"] = options.get("max_length") or MAX_REASON_LENGTH
        options["widget"] = forms.Textarea({"rows": 3})
        super().__init__(label, help_text, **options)

    def to_python(self, value: Any) -> str:
        # A browser sends line ends as CR LF, which would otherwise count as a change.
        return str(super().to_python(value) or "").replace("\r\n", "\n")


class DateField(Field, forms.DateField):
    """Takes the active language's forms of a date, unless day and month could be swapped."""

    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def to_python(self, value: Any) -> date | None:
        day = super().to_python(value)
        # 03/04 is not the same day everywhere.
        if day and "/" in str(value) and day.day <= 12 and day.day != day.month:
            message = _("Day and month could be read either way. Write the date as YYYY-MM-DD.")
            raise forms.ValidationError(message, code="ambiguous")
        return day


class MomentField(Field, forms.DateTimeField):
    """Shown and typed in the active time zone, and cleaned to UTC."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def has_changed(self, initial: Any, data: Any) -> bool:
        shown = initial and initial.replace(second=0, microsecond=0)  # the input has no seconds
        return super().has_changed(shown, data)

    def to_python(self, value: Any) -> datetime | None:
        moment = super().to_python(value)
        if moment and not 1900 <= moment.year < 2200:  # year 1 has no UTC in some zones
            raise forms.ValidationError(self.error_messages["invalid"])
        return moment and moment.astimezone(UTC)


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: list[UploadedFile] | None, initial: Any = None) -> list[Source]:
        if not data:
            raise forms.ValidationError(_("Choose at least one file."), code="required")
        return [Source(file.name or "", file.read()) for file in data]


def reason_field(help_text: Any = "", **options: Any) -> forms.CharField:
    """One line that says why a row is changed."""
    options = {"label": _("Reason for the change"), "required": False, **options}
    return forms.CharField(help_text=help_text, max_length=MAX_REASON_LENGTH, **options)


def history_reason_field(*, required: bool) -> forms.CharField:
    label = _("Reason for the change") if required else _("Reason (optional)")
    return reason_field(_("Kept in the hazard's history."), label=label, required=required)


class RowField(Field, forms.ModelChoiceField[Any]):
    """It has no queryset until its form sets one, so it cannot offer another site's rows."""

    def __init__(self, label: Any, help_text: Any = "", **options: Any) -> None:
        super().__init__(label, help_text, queryset=None, **{"empty_label": _("None")} | options)


class SiteField(RowField):
    def __init__(self, empty_label: Any = None) -> None:
        super().__init__(_("Site"), required=True, empty_label=empty_label)


class UserField(RowField):
    widget = LongSelect

    def __init__(self, label: Any, help_text: Any = "") -> None:
        super().__init__(label, help_text, empty_label=_("Nobody"))

    def label_from_instance(self, user: User) -> str:
        return user.display_name


class AreaField(RowField):
    widget = LongSelect
    name_site = False

    def label_from_instance(self, area: Area) -> str:
        return f"{area.site.name}: {area.name}" if self.name_site else area.name


class HazardField(RowField):
    widget = LongSelect

    def label_from_instance(self, hazard: Hazard) -> str:
        return f"{hazard.code}: {hazard.name[:100]}"


class ScenarioField(RowField):
    def __init__(self) -> None:
        help_text = _("Save one on the hazard's What if tab, and the risk it removes is shown.")
        super().__init__(_("What-if scenario"), help_text)


def set_choices(form: forms.BaseForm, **choices: QuerySet[Any]) -> None:
    """Give each named field the rows to choose from."""
    for name, rows in choices.items():
        cast(RowField, form.fields[name]).queryset = rows


def set_site_choices(form: forms.BaseForm, sites: list[Site]) -> None:
    """Someone with one site is not asked which."""
    if len(sites) > 1:
        set_choices(form, site=Site.objects.filter(pk__in=[site.pk for site in sites]))
    else:
        del form.fields["site"]


def set_area_choices(form: forms.BaseForm, sites: list[Site]) -> None:
    field = cast(AreaField, form.fields["area"])
    areas = Area.objects.filter(retired=False, site__in=sites)
    field.name_site = len(sites) > 1
    field.queryset = areas.select_related("site") if field.name_site else areas


def not_retired(rows: Any, also: int | None) -> QuerySet[Any]:
    """`also` is the current value, which stays a choice even if it is retired."""
    return cast(QuerySet[Any], rows.filter(Q(retired=False) | Q(pk=also)))


def members_of(site: Site, also: int | None = None) -> QuerySet[User]:
    at_site = Q(memberships__site=site) | Q(is_superuser=True)
    users = User.objects.filter(at_site & Q(is_active=True) | Q(pk=also))
    return users.distinct().order_by("username")
