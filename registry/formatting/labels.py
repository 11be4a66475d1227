"""What the document format's keys and values, and a matrix's levels, are called."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from registry.formatting.numbers import format_number
from registry.matrix import Category, Likelihood, Matrix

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
BARRIER_TYPES = {
    "passive_hardware": gettext_lazy("Passive hardware"),
    "continuous_hardware": gettext_lazy("Continuous hardware"),
    "active_hardware": gettext_lazy("Active hardware"),
    "active_hardware_human": gettext_lazy("Active hardware and human"),
    "active_human": gettext_lazy("Active human"),
}
ANSWERS = {
    "works": gettext_lazy("works"),
    "fails": gettext_lazy("fails"),
    "yes": gettext_lazy("yes"),
    "no": gettext_lazy("no"),
}
# In lower case, for use inside a sentence.
CHOICES = {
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


def key_label(key: str) -> str:
    return str(KEYS.get(key, key))


def choice_label(value: str) -> str:
    return (
        BARRIER_TYPES[value].lower() if value in BARRIER_TYPES else str(CHOICES.get(value, value))
    )


def quoted(text: str) -> str:
    return _("“{text}”").format(text=text)


def label_of(entries: Iterable[Category], code: str) -> str:
    """The label of a category, severity or likelihood; the code if the matrix has no such one."""
    return next((_(entry.label) for entry in entries if entry.code == code), code)


def severity_label(code: str, matrix: Matrix) -> str:
    return label_of(matrix.severities, code) or _("No severity")


def band_label(matrix: Matrix, row: Likelihood) -> str:
    """The yearly frequencies that a row of the matrix holds."""
    if row.upper_limit is not None:
        return f"≤ {format_number(row.upper_limit, 6)}"
    below = matrix.likelihoods[1:2]
    return f"> {format_number(below[0].upper_limit, 6)}" if below else ""


def cause_text(cause: Mapping[str, Any]) -> str:
    """Why the risk over time takes a step."""
    return {
        "impaired": _("{item} impaired"),
        "restored": _("{item} restored"),
        "overdue": _("Test of {item} overdue"),
        "more_overdue": _("Test of {item} further overdue"),
        "tested": _("{item} tested"),
        "revised": _("{item} revised"),
    }[cause["change"]].format(item=cause["item"])
