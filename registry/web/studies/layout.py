"""The columns of each kind of worksheet, and a row's cells as a page shows them."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from registry.formatting.numbers import signed
from registry.matrix import Matrix
from registry.models.studies import StudyKind, StudyRow

Choices = list[tuple[str, str]]
# Each column stacks cells. One in brackets is shown only if it holds something.
_COLUMNS: dict[str, str] = {
    StudyKind.HAZOP: "(area) node intent | parameter guide_word event | causes | consequences"
    " | safeguards mitigations | severity likelihood category | recommendations",
    StudyKind.WHAT_IF: "area (node) (intent) | event (causes) | consequences"
    " | safeguards mitigations | severity likelihood category | recommendations",
    StudyKind.FMEA: "(area) node intent | event | causes | consequences | safeguards (mitigations)"
    " | severity likelihood category | probability_index severity_index | recommendations",
}


@dataclass
class WorksheetCell:
    name: str
    label: str
    value: str
    shown: str
    choices: Choices | None
    labelled: bool
    hint: str
    file_says: str | None


def as_text(value: Any) -> str:
    return "" if value is None else str(value)


def _labels(kind: str) -> dict[str, str]:
    labels = {
        "area": _("Area"),
        "node": _("Node"),
        "intent": _("Design intent"),
        "parameter": _("Parameter"),
        "guide_word": _("Guide word"),
        "event": _("What if…?") if kind == StudyKind.WHAT_IF else _("Deviation"),
        "causes": _("Causes"),
        "consequences": _("Consequences"),
        "safeguards": _("Safeguards"),
        "mitigations": _("Mitigation"),
        "recommendations": _("Recommendations"),
        "category": _("Harm to"),
        "severity": _("Severity"),
        "likelihood": _("Likelihood"),
        "probability_index": _("Probability index"),
        "severity_index": _("Severity index"),
    }
    if kind == StudyKind.FMEA:
        labels |= {
            "node": _("Item"),
            "intent": _("Function"),
            "event": _("Failure mode"),
            "consequences": _("Effects"),
            "safeguards": _("Detection and safeguards"),
            "recommendations": _("Corrective measures"),
        }
    return labels


class WorksheetLayout:
    def __init__(self, kind: str, matrix: Matrix) -> None:
        self._columns = [column.split() for column in _COLUMNS[kind].split("|")]
        self._labels = _labels(kind)
        harms = (_("Safe"), _("Some injuries"), _("One death or several injuries"))
        harms_all = (*harms, _("Several deaths"))
        self._choices: dict[str, Choices] = {
            "category": [(one.code, _(one.label)) for one in matrix.categories],
            "severity": [(one.code, _(one.label)) for one in matrix.severities],
            "likelihood": [(one.code, _(one.label)) for one in matrix.likelihoods],
            "probability_index": [
                (str(-n), f"{signed(-n)} (1/{10**n:,})".replace(",", "\N{NARROW NO-BREAK SPACE}"))
                for n in range(1, 7)
            ],
            "severity_index": [(str(n), f"{n}: {harm}") for n, harm in enumerate(harms_all)],
        }

    @property
    def headings(self) -> list[str]:
        groups = {
            "parameter": _("Deviation"),
            "severity": _("Risk"),
            "probability_index": _("Criticality"),
        }
        firsts = (next(name for name in column if name[0] != "(") for column in self._columns)
        return [groups.get(name) or self._labels[name] for name in firsts]

    def label(self, name: str) -> str:
        return self._labels[name]

    def shown(self, name: str, value: Any) -> str:
        return dict(self._choices.get(name, ())).get(as_text(value), as_text(value))

    def cells(self, row: StudyRow) -> list[list[WorksheetCell]]:
        columns = []
        for column in self._columns:
            names = [
                name
                for entry in column
                if (name := entry.strip("()")) == entry or getattr(row, name) or name in row.clashes
            ]
            columns.append([self._cell(row, name, len(names) > 1) for name in names])
        return columns

    def _cell(self, row: StudyRow, name: str, labelled: bool) -> WorksheetCell:
        value, choices, hint = as_text(getattr(row, name)), self._choices.get(name), ""
        shown = self.shown(name, value) or (row.deviation if name == "event" else "")
        if choices and value and value not in dict(choices):
            choices, hint = [*choices, (value, value)], _("No longer in the risk matrix")
        written = [text for key, text in row.ratings_as_written.items() if key.startswith(name)]
        if written and not value and row.probability_index is None:
            hint = _("In the file: {text}").format(text=", ".join(written))
        says = (
            (self.shown(name, row.in_file(name)) or "\N{EN DASH}") if name in row.clashes else None
        )
        return WorksheetCell(name, self._labels[name], value, shown, choices, labelled, hint, says)
