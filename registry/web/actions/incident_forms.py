"""The forms of an incident."""

from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models.actions import Incident, Performance
from registry.services.actions.incidents import FIELDS, choices_for
from registry.web.common.forms import ModelForm

_BARRIER = "barrier-"


class IncidentForm(ModelForm):
    """Use it with the site's time zone active."""

    threat = forms.ChoiceField(label=_("Threat that occurred"), required=False)
    outcome = forms.ChoiceField(label=_("Outcome"), required=False)

    class Meta(ModelForm.Meta):
        model = Incident
        fields = FIELDS
        labels = {
            "title": _("What happened"),
            "occurred_at": _("When"),
            "description": _("Details"),
            "top_event_occurred": _("The top event occurred"),
        }
        help_texts = {"reference": _("Its number in another system.")}

    def __init__(self, data: QueryDict | None, incident: Incident) -> None:
        super().__init__(data, incident)
        choices = choices_for(incident)
        self.fields["occurred_at"].help_text = incident.site.time_zone
        for name, none, names in (
            ("threat", _("Not known, or not on the bow-tie"), choices.threats),
            ("outcome", _("None"), choices.outcomes),
        ):
            field = self.fields[name]
            assert isinstance(field, forms.ChoiceField)
            field.choices = [("", none), *names.items()]
        done = {d.code: d.performance for d in incident.demands.all()} if incident.pk else {}
        for code, name in choices.barriers.items():
            self.fields[_BARRIER + code] = forms.ChoiceField(
                label=name,
                choices=[("", _("Not called on")), *Performance.choices],
                initial=done.get(code, ""),
                required=False,
                widget=forms.RadioSelect,
            )

    def clean_occurred_at(self) -> datetime:
        """Keep the stored seconds if the time is unchanged: the input does not show them."""
        typed: datetime = self.cleaned_data["occurred_at"]
        stored: datetime = self.initial["occurred_at"]
        return stored if typed == stored.replace(second=0, microsecond=0) else typed

    def barriers(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(_BARRIER)]

    def get_values(self) -> dict[str, Any]:
        values = super().get_values()
        account = {name: values[name] for name in FIELDS if name in values}
        if any(name.startswith(_BARRIER) for name in values):
            for performance in Performance.values:
                account[performance] = [
                    field.name.removeprefix(_BARRIER)
                    for field in self.barriers()
                    if self.cleaned_data[field.name] == performance
                ]
        return account
