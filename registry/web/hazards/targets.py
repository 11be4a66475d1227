"""The choice between the top event and the outcomes, on the tabs that show one at a time."""

from dataclasses import dataclass

from registry.web.hazards.hazard_page import HazardPage
from registry.web.hazards.tables import by_code
from solver.document import Outcome
from solver.result import Result, Target


@dataclass(frozen=True)
class TargetChoice:
    """`code` is empty for the top event. `missing` is a requested code that does not exist."""

    code: str
    name: str
    outcomes: list[Outcome]
    missing: str = ""

    def part_of(self, result: Result) -> Target:
        part: Target = by_code(result["outcomes"])[self.code] if self.code else result["top"]
        return part


def chosen_target(page: HazardPage, default: str = "") -> TargetChoice:
    code, outcomes = page.request.GET.get("outcome", default), page.document.outcomes
    for outcome in outcomes:
        if outcome.code == code:
            return TargetChoice(code, outcome.name, outcomes)
    return TargetChoice("", page.document.top_event, outcomes, missing=code)
