"""What is drawn: a document, its result and the options, ready to be looked up.

The document may be a draft, with unknown codes and cycles.
"""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.options import DiagramOptions, OptionError
from registry.diagrams.scene import Paragraph
from registry.diagrams.text import NOTE, STRONG, VALUE
from registry.formatting import amounts, numbers
from registry.formatting.names import Names
from solver.document import Barrier, Document, Event, Gate, Item, Outcome, Threat
from solver.errors import suggestion
from solver.items import Cycle, own_number
from solver.quantities import Numbers, PointValue, UndefinedParameter
from solver.result import Result

# What the formulas raise on a draft whose numbers are incomplete.
_INCOMPLETE = (ArithmeticError, Cycle, KeyError, TypeError, UndefinedParameter, ValueError)


class Subject:
    def __init__(self, document: Document, result: Result | None, options: DiagramOptions) -> None:
        self.document, self.result, self.options = document, result, options
        self.names = Names(document)
        self.items = self.names.items
        self.common_causes = {
            member: group for group in document.common_causes for member in group.members
        }
        self.threats = {each["code"]: each for each in result["threats"]} if result else {}
        self.barriers = {each["code"]: each for each in result["barriers"]} if result else {}
        self.outcomes = {each["code"]: each for each in result["outcomes"]} if result else {}
        self.has_numbers = any(map(_has_number, self.items.values()))
        try:
            self._numbers = Numbers(document.parameters)
        except _INCOMPLETE:
            self._numbers = Numbers([])
        if options.target is not None:
            self.require("target", options.target, (Outcome,))

    def require(self, parameter: str, code: str, kinds: tuple[type[Item], ...]) -> None:
        if not isinstance(self.items.get(code), kinds):
            known = (item.code for item in self.items.values() if isinstance(item, kinds))
            message = _("This hazard has no {code} to use as '{parameter}'.").format(
                code=repr(code[:100]), parameter=parameter
            )
            raise OptionError(parameter, message + suggestion(code, known))

    def name(self, code: str) -> str:
        if not code:
            return _("Not chosen yet")
        item = self.items.get(code)
        return item.name if item else _("{code} (not defined)").format(code=code)

    def note(self, code: str) -> Paragraph:
        text, alarming = self.options.notes.get(code, ("", False))
        return text, VALUE._replace(colour=palette.DANGER) if alarming else NOTE

    def point_value(self, code: str) -> PointValue | None:
        try:
            return self._numbers.point_value(self.items[code])
        except _INCOMPLETE:
            return None

    def own_value(self, code: str) -> str:
        """The number that the document gives an item. Empty for logic, which has none."""
        item = self.items.get(code)
        if isinstance(item, Threat) and item.occurs_when:
            item = self.items.get(item.occurs_when)
            if not isinstance(item, Event):
                return ""
        if item is None or isinstance(item, Gate) or getattr(item, "fails_when", None):
            return ""
        if isinstance(item, Event) and item.state is not None:
            return _("True") if item.state else _("False")
        value = self.point_value(item.code)
        if value is None:
            return _("No number") if self.has_numbers else ""
        if value.frequency is not None:
            return numbers.format_frequency(value.frequency)
        return f"p = {numbers.format_probability(value.probability)}"

    def barrier_value(self, code: str) -> str:
        barrier = self.items.get(code)
        if not isinstance(barrier, Barrier) or not self.has_numbers:
            return ""
        if earns_no_credit(barrier):
            return _("No credit")
        if solved := self.barriers.get(code):
            if bounds := solved.get("bounds"):
                return amounts.format_bounds(bounds, "probability")
            return _("PFD {value}").format(value=numbers.format_probability(solved["value"]))
        value = self.point_value(code)
        if value is None:
            return ""
        degrades = any(factor.probability is not None for factor in barrier.degradation)
        template = _("PFD {value} before degradation") if degrades else _("PFD {value}")
        return template.format(value=numbers.format_probability(value.probability))

    def figure(self, solved: Mapping[str, Any] | None) -> str:
        """A part of the result with its unit. Empty if nothing was solved or could be."""
        if not (solved and self.result and self.has_numbers):
            return ""
        return amounts.format_figure(solved, self.result["basis"])

    def target_lines(self, solved: Mapping[str, Any] | None) -> list[Paragraph]:
        """The value of the top event or an outcome, and how often that is."""
        if not (solved and self.figure(solved)):
            return []
        if solved["value"] is None and "bounds" not in solved:
            return [(_("Value not known"), NOTE)]
        lines = [(self.figure(solved), STRONG)]
        if self.result and self.result["basis"] == "frequency":
            lines.append((numbers.format_return_period(solved["frequency"]), NOTE))
        elif self.document.demands_per_year != 1 and solved["frequency"] is not None:
            lines.append((numbers.format_frequency(solved["frequency"]), NOTE))
        return lines


def earns_no_credit(barrier: Barrier) -> bool:
    return barrier.pfd is None and barrier.fails_when is None


def _has_number(item: Item) -> bool:
    return own_number(item) is not None or getattr(item, "channels", None) is not None
