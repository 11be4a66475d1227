"""Turning outcome lines into an event tree.

Lines can overlap, and a tree's sequences usually cannot, so there are two ways to do it.
"""

import copy
from dataclasses import dataclass

from django.utils.translation import gettext as _

from registry.matrix import Matrix
from registry.services.editor.data import Data, free_code, names_by_code
from solver.checks import MAX_TREE_DEPTH

MAX_SEQUENCES = 500


class TreeTooLarge(Exception):
    """The tree would have more sequences than anyone could read."""


@dataclass(frozen=True)
class _Line:
    outcome: str
    steps: list[tuple[str, str]]


class _Conversion:
    def __init__(self, data: Data) -> None:
        self.data = copy.deepcopy(data)
        self.outcomes = self.data.setdefault("outcomes", [])
        self.lines = {
            outcome["code"]: _Line(
                outcome["code"],
                [("condition", code) for code in outcome.pop("conditions", ())]
                + [("barrier", code) for code in outcome.pop("barriers", ())],
            )
            for outcome in self.outcomes
        }
        self.avoided = free_code("AVOIDED", names_by_code(data))
        self.losses: dict[str, dict[str, None]] = {}
        self.sequences = 0

    def tree(self, lines: list[_Line], true: frozenset[str], depth: int = 0) -> Data:
        """Branch on the next undecided step of the first line that is still possible."""
        step = next((s for s in lines[0].steps if s[1] not in true), None) if lines else None
        if step is None:
            return self._end(lines)
        if depth >= MAX_TREE_DEPTH - 1:
            raise TreeTooLarge
        kind, code = step
        holds = self.tree(lines, true | {code}, depth + 1)
        rest = [line for line in lines if all(code != other for _kind, other in line.steps)]
        does_not = self.tree(rest, true, depth + 1)
        if kind == "barrier":
            return {"barrier": code, "works": does_not, "fails": holds}
        return {"condition": code, "yes": holds, "no": does_not}

    def _end(self, lines: list[_Line]) -> Data:
        self.sequences += 1
        if self.sequences > MAX_SEQUENCES:
            raise TreeTooLarge
        for loser in lines[1:]:
            self.losses.setdefault(loser.outcome, {})[lines[0].outcome] = None
        if not lines and self.outcomes[-1]["code"] != self.avoided:
            name = _("Outcome avoided")
            self.outcomes.append({"code": self.avoided, "name": name, "harmful": False})
        return {"outcome": lines[0].outcome if lines else self.avoided}


def exclusive_tree(data: Data, matrix: Matrix) -> tuple[Data, dict[str, list[str]]]:
    """Where lines overlap, the worst outcome counts. Also returns which outcomes override each."""
    conversion = _Conversion(data)

    def gravity(outcome: Data) -> tuple[bool, int, int]:
        columns = [matrix.column_of(*pair) for pair in outcome.get("severity", {}).items()]
        worst = max((column for column in columns if column is not None), default=-1)
        return outcome.get("harmful", True), worst, len(conversion.lines[outcome["code"]].steps)

    ranked = sorted(conversion.outcomes, key=gravity, reverse=True)
    lines = [conversion.lines[outcome["code"]] for outcome in ranked]
    conversion.data["event_tree"] = conversion.tree(lines, frozenset())
    return conversion.data, {code: [*winners] for code, winners in conversion.losses.items()}


def overlapping_tree(data: Data) -> Data:
    """A branch per line, all of them taken, so that every outcome keeps its value."""
    conversion, names = _Conversion(data), names_by_code(data)
    always = free_code("ALWAYS", names)
    house = {"code": always, "name": _("Always"), "kind": "house", "state": True}
    conversion.data.setdefault("events", []).append(house)
    branches = [
        {"label": names[code], "when": always, "then": conversion.tree([line], frozenset())}
        for code, line in conversion.lines.items()
    ]
    conversion.data["event_tree"] = {"split": _("Each line by itself"), "branches": branches}
    return conversion.data
