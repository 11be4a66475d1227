from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from registry.models import Area, Site
from registry.models.site_dates import today_at


def _day_field(label: Any) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, required=False, widget=widget)


class ReportForm(forms.Form):
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES, required=False)

    def __init__(self, query: QueryDict | None, site: Site) -> None:
        name = type(self).__name__.lower()
        super().__init__(query, initial={"language": get_language()}, auto_id=f"{name}-%s")
        self.offer(site)

    def offer(self, site: Site) -> None:
        """Fit the fields to the site."""


class PlantForm(ReportForm):
    area = forms.ModelChoiceField(
        Area.objects.none(), label=_("Area"), empty_label=_("The whole site"), required=False
    )
    field_order = ("area",)

    def offer(self, site: Site) -> None:
        self.fields["area"].queryset = site.areas.all()  # type: ignore[attr-defined]


class EvidenceForm(ReportForm):
    first_day = _day_field(_("First day"))
    last_day = _day_field(_("Last day"))
    including = forms.IntegerField(required=False, min_value=0, widget=forms.HiddenInput)
    field_order = ("first_day", "last_day")

    def offer(self, site: Site) -> None:
        today = today_at(site)
        self.initial.update(first_day=today - timedelta(days=365), last_day=today)
