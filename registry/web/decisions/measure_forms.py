"""The forms of a measure."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.decisions.scales import Level, Scales
from registry.decisions.scores import FACTORS, FineInput, PickersInput
from registry.formatting.numbers import format_money, format_number
from registry.models.actions import Action
from registry.models.decisions import Measure
from registry.web.common.fields import (
    NumberField,
    ScenarioField,
    UserField,
    not_retired,
    set_choices,
)
from registry.web.common.forms import ModelForm

SCALE_LABELS = {
    "consequence": _("Consequence"),
    "exposure": _("Exposure"),
    "probability": _("Probability"),
    "correction": _("Degree of correction"),
}
_CASUALTY = "alarp.casualties."
_OWN = ("title", "description", "scenario", "cost", "yearly_cost", "years")


class MeasureForm(ModelForm):
    """A field of a method is named by its path in the measure, such as `fine.exposure`."""

    gives_only_changes = False

    scenario = ScenarioField()
    version = forms.IntegerField(widget=forms.HiddenInput)

    class Meta(ModelForm.Meta):
        model = Measure
        fields = _OWN
        labels = {
            "title": _("Measure"),
            "description": _("Details"),
            "cost": _("Cost to put in place"),
            "yearly_cost": _("Cost a year"),
            "years": _("Years of service"),
        }

    def __init__(self, data: QueryDict | None, measure: Measure, scales: Scales) -> None:
        super().__init__(data, measure)
        initial: dict[str, Any] = {"version": measure.version}
        for method in ("alarp", "fine", "pickers"):
            initial |= {f"{method}.{k}": v for k, v in (getattr(measure, method) or {}).items()}
        initial |= {_CASUALTY + k: v for k, v in initial.get("alarp.casualties", {}).items()}
        self.initial.update(initial)
        set_choices(self, scenario=not_retired(measure.hazard.saved_scenarios, measure.scenario_id))
        usual = format_number(scales.alarp.disproportion_factor, 4)
        self.fields |= {
            "alarp.frequency_avoided": NumberField(_("Frequency avoided, per year")),
            "alarp.loss": NumberField(_("Other loss each time")),
            "alarp.disproportion_factor": NumberField(
                _("Disproportion factor"), _("The site's is {factor}.").format(factor=usual)
            ),
        }
        for level in scales.alarp.casualties:
            price = _("People, at {price} each.").format(
                price=format_money(level.value, scales.currency)
            )
            self.fields[_CASUALTY + level.code] = NumberField(gettext(level.label), price)
        for name in initial:
            if name.startswith(_CASUALTY) and name not in self.fields:
                gone = _("The site no longer has a price for this.")
                self.fields[name] = NumberField(name.removeprefix(_CASUALTY), gone)
        for method, names in (("fine", (*FACTORS, "correction")), ("pickers", FACTORS)):
            for name in names:
                levels = getattr(getattr(scales, method), name)
                self.fields[f"{method}.{name}"] = _level_field(SCALE_LABELS[name], levels)
        self.fields["pickers.fraction_removed"] = NumberField(
            _("Share removed"), _("From 0 to 1, or a percentage.")
        )
        self.fields["pickers.cost_factor"] = NumberField(_("Cost factor"))

    def groups(self) -> dict[str, list[forms.BoundField]]:
        found: dict[str, list[forms.BoundField]] = {}
        for field in self:
            found.setdefault(field.name.rpartition(".")[0].split(".")[-1], []).append(field)
        found["casualties"] = [field for field in self if field.name.startswith(_CASUALTY)]
        return found

    def _values_under(self, prefix: str) -> dict[str, Any]:
        values = self.cleaned_data.items()
        return {
            name.removeprefix(prefix): value
            for name, value in values
            if name.startswith(prefix) and value not in ("", None)
        }

    def clean(self) -> None:
        for method, shape in (("fine", FineInput), ("pickers", PickersInput)):
            values = self._values_under(f"{method}.")
            for key in shape.model_fields if values else ():
                if key not in values and f"{method}.{key}" not in self.errors:
                    self.add_error(f"{method}.{key}", _("This method needs all of its fields."))

    def get_values(self) -> dict[str, Any]:
        alarp = {
            key: value for key, value in self._values_under("alarp.").items() if "." not in key
        }
        if casualties := self._values_under(_CASUALTY):
            alarp["casualties"] = casualties
        version = {"expected_version": self.cleaned_data["version"]} if self.instance.pk else {}
        return {name: self.cleaned_data[name] for name in _OWN} | {
            **version,
            "alarp": alarp or None,
            "fine": self._values_under("fine.") or None,
            "pickers": self._values_under("pickers.") or None,
        }


def _level_field(label: Any, levels: list[Level]) -> forms.ChoiceField:
    choices = [(x.code, f"{gettext(x.label)} ({format_number(x.value, 6)})") for x in levels]
    return forms.ChoiceField(label=label, choices=[("", "–"), *choices], required=False)


class AdoptionForm(ModelForm):
    """For the action that an adopted measure raises."""

    owner = UserField(_("Owner"))

    class Meta(ModelForm.Meta):
        model = Action
        fields = ("owner", "due_date", "priority")
