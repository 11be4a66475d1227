from datetime import timedelta

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from registry.models import Site
from registry.models.site_dates import today_at
from registry.web.common.fields import AreaField, DateField, set_choices


class ReportForm(forms.Form):
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES, required=False)

    def __init__(self, query: QueryDict | None, site: Site) -> None:
        name = type(self).__name__.lower()
        super().__init__(query, initial={"language": get_language()}, auto_id=f"{name}-%s")
        self.set_up_for(site)

    def set_up_for(self, site: Site) -> None:
        """Fit the fields to the site."""


class PlantForm(ReportForm):
    area = AreaField(_("Area"), empty_label=_("The whole site"))
    field_order = ("area",)

    def set_up_for(self, site: Site) -> None:
        set_choices(self, area=site.areas.all())


class EvidencePackForm(ReportForm):
    first_day = DateField(_("First day"))
    last_day = DateField(_("Last day"))
    including = forms.IntegerField(required=False, min_value=0, widget=forms.HiddenInput)
    field_order = ("first_day", "last_day")

    def set_up_for(self, site: Site) -> None:
        today = today_at(site)
        self.initial.update(first_day=today - timedelta(days=365), last_day=today)
