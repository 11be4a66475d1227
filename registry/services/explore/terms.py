"""What the document format's kinds of item, keys and values are called in sentences."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from registry.diagrams.numbers import format_number
from solver.document import Document
from solver.items import all_items

KINDS = {
    "Parameter": gettext_lazy("Parameter"),
    "Event": gettext_lazy("Event"),
    "CommonCause": gettext_lazy("Common-cause group"),
    "Gate": gettext_lazy("Gate"),
    "Barrier": gettext_lazy("Barrier"),
    "DegradationFactor": gettext_lazy("Degradation factor"),
    "Threat": gettext_lazy("Threat"),
    "Outcome": gettext_lazy("Outcome"),
}
KEYS = {
    "code": gettext_lazy("Code"),
    "name": gettext_lazy("Name"),
    "description": gettext_lazy("Description"),
    "top_event": gettext_lazy("Top event"),
    "demands_per_year": gettext_lazy("Demands per year"),
    "parameters": gettext_lazy("Parameters"),
    "events": gettext_lazy("Events"),
    "common_causes": gettext_lazy("Common-cause groups"),
    "gates": gettext_lazy("Gates"),
    "barriers": gettext_lazy("Barriers"),
    "threats": gettext_lazy("Threats"),
    "outcomes": gettext_lazy("Outcomes"),
    "value": gettext_lazy("Value"),
    "distribution": gettext_lazy("Distribution"),
    "operation": gettext_lazy("Operation"),
    "arguments": gettext_lazy("Arguments"),
    "source": gettext_lazy("Source"),
    "shared": gettext_lazy("Shared"),
    "kind": gettext_lazy("Kind"),
    "probability": gettext_lazy("Probability"),
    "failure_rate": gettext_lazy("Failure rate"),
    "mission_hours": gettext_lazy("Mission time"),
    "test_interval_hours": gettext_lazy("Test interval"),
    "repair_hours": gettext_lazy("Repair time"),
    "frequency": gettext_lazy("Frequency"),
    "duration_hours": gettext_lazy("Duration"),
    "state": gettext_lazy("State"),
    "channels": gettext_lazy("Voted channels"),
    "voting": gettext_lazy("Voting"),
    "undetected_rate": gettext_lazy("Undetected failure rate"),
    "detected_rate": gettext_lazy("Detected failure rate"),
    "beta": gettext_lazy("Beta factor"),
    "beta_detected": gettext_lazy("Beta factor for detected failures"),
    "human": gettext_lazy("Human error"),
    "equipment": gettext_lazy("Equipment tag"),
    "type": gettext_lazy("Type"),
    "inputs": gettext_lazy("Inputs"),
    "k": gettext_lazy("Votes needed"),
    "controls": gettext_lazy("Controls"),
    "pfd": gettext_lazy("PFD"),
    "fails_when": gettext_lazy("Failure logic"),
    "degradation": gettext_lazy("Degradation factors"),
    "occurs_when": gettext_lazy("Cause"),
    "conditions": gettext_lazy("Conditions"),
    "harmful": gettext_lazy("Harmful"),
    "severity": gettext_lazy("Severity"),
    "target_frequency": gettext_lazy("Target frequency"),
    "likelihood": gettext_lazy("Judged likelihood"),
    "loss": gettext_lazy("Loss"),
    "deaths": gettext_lazy("Deaths"),
    "exposure": gettext_lazy("Exposure"),
    "members": gettext_lazy("Members"),
    "model": gettext_lazy("Model"),
    "factors": gettext_lazy("Factors"),
    "when": gettext_lazy("Condition"),
}
_CHOICES = {
    "basic": gettext_lazy("basic event"),
    "undeveloped": gettext_lazy("undeveloped event"),
    "condition": gettext_lazy("condition"),
    "house": gettext_lazy("house event"),
    "and": pgettext_lazy("gate", "AND"),
    "or": pgettext_lazy("gate", "OR"),
    "vote": pgettext_lazy("gate", "vote"),
    "not": pgettext_lazy("gate", "NOT"),
    "xor": pgettext_lazy("gate", "exclusive OR"),
    "inhibit": pgettext_lazy("gate", "inhibit"),
    "priority_and": pgettext_lazy("gate", "priority AND"),
    "passive_hardware": gettext_lazy("passive hardware"),
    "continuous_hardware": gettext_lazy("continuous hardware"),
    "active_hardware": gettext_lazy("active hardware"),
    "active_hardware_human": gettext_lazy("active hardware and human"),
    "active_human": gettext_lazy("active human"),
    "beta": gettext_lazy("beta"),
    "mgl": gettext_lazy("multiple Greek letter"),
    "alpha": gettext_lazy("alpha"),
    "lognormal": gettext_lazy("lognormal"),
    "normal": gettext_lazy("normal"),
    "gamma": gettext_lazy("gamma"),
    "uniform": gettext_lazy("uniform"),
    "triangular": gettext_lazy("triangular"),
    "error_factor": gettext_lazy("error factor"),
    "standard_deviation": gettext_lazy("standard deviation"),
    "shape": gettext_lazy("shape"),
    "low": pgettext_lazy("limit", "low"),
    "high": pgettext_lazy("limit", "high"),
}
CODE_LISTS = ("inputs", "controls", "conditions", "barriers", "members", "degradation")
_CODES = ("fails_when", "occurs_when", "when", *CODE_LISTS)
_PROSE = ("name", "top_event", "description", "source")
# Every digit that was written, so that two different numbers never read the same.
_ALL_DIGITS = 17


def key_label(key: str) -> str:
    return str(KEYS.get(key, key))


def quoted(text: str) -> str:
    return _("“{text}”").format(text=text)


class Terms:
    """Words the codes and values of some documents. A later document's name for an item wins."""

    def __init__(self, *documents: Document) -> None:
        self._names = {c: item.name for d in documents for c, item in all_items(d).items()}
        self._uses = Counter(self._names.values())

    def name(self, code: str) -> str:
        """With the code, where the name alone could be another item's."""
        name = self._names.get(code, code)
        return f"{name} ({code})" if self._uses[name] > 1 else name

    def value(self, key: str, value: Any) -> str:
        if isinstance(value, bool):
            if key == "state":
                return _("true") if value else _("false")
            return _("yes") if value else _("no")
        if isinstance(value, int | float):
            return _with_unit(key, format_number(value, _ALL_DIGITS))
        if isinstance(value, list):
            # Numbers may hold commas.
            return "; ".join(self.value(key, part) for part in value)
        if isinstance(value, dict):
            return self._nested(key, value)
        if key in _CODES:
            return self.name(value)
        if key in _PROSE:
            return quoted(value)
        return str(_CHOICES.get(value, value) if key in ("kind", "type", "model") else value)

    def facts(self, data: dict[str, Any]) -> str:
        return "; ".join(f"{key_label(key)}: {self.value(key, v)}" for key, v in data.items())

    def _nested(self, key: str, value: dict[str, Any]) -> str:
        if key == "severity":
            return ", ".join(f"{category} {level}" for category, level in value.items())
        if key == "distribution":
            numbers = (f"{_CHOICES[k]} {self.value(k, v)}" for k, v in value.items() if k != "type")
            return f"{_CHOICES[value['type']]} ({'; '.join(numbers)})"
        if "parameter" in value:
            return _("the parameter {name}").format(name=self.name(value["parameter"]))
        return f"({self.facts(value)})"


def _with_unit(key: str, number: str) -> str:
    if key.endswith("frequency"):
        return _("{number} /yr").format(number=number)
    if key.endswith("_rate"):
        return _("{number} /h").format(number=number)
    return _("{number} h").format(number=number) if key.endswith("_hours") else number
