"""How much each event and barrier matters to the top event and to each outcome."""

import math
from collections.abc import Iterator
from typing import Literal

from solver.budget import Allowance
from solver.document import Barrier
from solver.figures import Diagrams
from solver.model import Model
from solver.result import Importance

Kind = Literal["event", "initiator", "barrier"]
# An item's name and kind, and R0, R1, R1 - R0 and R - R0.
_Change = tuple[str, Kind, float, float, float, float]


class ImportanceSolver:
    def __init__(self, model: Model, diagrams: Diagrams, allowance: Allowance) -> None:
        self._model = model
        formulas = model.switched
        self._logic = formulas.logic
        self._roots: dict[str | None, int] = {None: formulas.top}
        self._roots.update(formulas.outcomes)
        diagram = diagrams.holding(formulas, list(self._roots.values())[::-1], allowance)
        self._weights = model.weights(formulas)
        self._evaluation = diagram.evaluate(self._weights.chances)

    def measures(self, outcome: str | None, value: float | None) -> list[Importance]:
        """For an outcome or the top event, whose value is given; the largest share first."""
        total = math.nan if value is None else value
        entries: list[Importance] = []
        for code, kind, without, certain, rise, loss in self._changes(outcome, total):
            if value is None:
                without = certain = rise = loss = math.nan
            entries.append(
                {
                    "code": code,
                    "kind": kind,
                    "birnbaum": _ratio(rise, 1.0),
                    "fussell_vesely": _ratio(loss, total),
                    "raw": _ratio(certain, total),
                    "rrw": _ratio(total, without),
                    "rrw_infinite": without == 0,
                }
            )
        entries.sort(key=lambda entry: -round(entry["fussell_vesely"] or 0.0, 14))
        return entries

    def _changes(self, outcome: str | None, total: float) -> Iterator[_Change]:
        scenario, logic, weights = self._model.scenario, self._logic, self._weights
        cofactors = self._evaluation.cofactors(self._roots[outcome])
        scale, switches = weights.scale, logic.switches

        def of(variable: int) -> tuple[float, float, float]:
            if (found := cofactors.get(variable)) is None:
                return total, total, 0.0
            return found[0] * scale, found[1] * scale, found[2] * scale

        for name, code in self._names(outcome):
            is_barrier = type(scenario.items[code]) is Barrier
            kind: Kind = "barrier" if is_barrier else "event"
            if name not in switches:
                without, certain, rise = of(self._model.leaves.by_name[name].literal)
                if code in scenario.initiators:
                    yield name, "initiator", without, math.nan, math.nan, total - without
                else:
                    yield (
                        name,
                        kind,
                        without,
                        certain,
                        rise,
                        rise * weights.values[name].probability,
                    )
                continue
            without, _same, loss = of(switches[name].enabled)
            if code in scenario.initiators:
                if name in logic.markers:
                    # The disabled marker is free to be true, which the scale does not expect.
                    without *= weights.chances[logic.markers[name]][1]
                    loss = total - without
                yield name, "initiator", without, math.nan, math.nan, loss
            else:
                _same, certain, gain = of(switches[name].forced)
                yield name, kind, without, certain, gain + loss, loss

    def _names(self, outcome: str | None) -> list[tuple[str, str]]:
        """Each event and barrier under the target, with the code of the item that it comes from."""
        scenario, leaves = self._model.scenario, self._model.leaves
        names: dict[str, str] = {}
        for code in self._model.dependencies(outcome):
            if code in self._logic.switches or code in leaves.by_name:
                names[code] = code
            if code in scenario.groups and code in self._logic.switches:
                names |= {leaf.name: code for leaf in leaves.of(code)}
        return list(names.items())


def _ratio(numerator: float, denominator: float) -> float | None:
    if not denominator:
        return None
    ratio = numerator / denominator + 0.0
    return ratio if math.isfinite(ratio) else None
