"""The right side as a list of paths, whichever form it was written in."""

import math
from dataclasses import dataclass, field

from solver.document import BarrierNode, ConditionNode, Document, OutcomeNode, SplitNode, TreeNode
from solver.graph import TRUE, Graph


@dataclass(eq=False, slots=True)
class Turn:
    """One step of a path: `code` holds or does not, or else chance picks the branch `literal`."""

    name: str
    state: str
    before: "Turn | None"
    code: str | None = None
    holds: bool = True
    literal: int = TRUE
    chance: float = 1.0


@dataclass(slots=True)
class Path:
    outcome: str
    turns: tuple[Turn, ...]


@dataclass(eq=False, slots=True)
class Choice:
    """A split by `when`, whose branches need not add up."""

    name: str
    before: Turn | None
    branches: list[Turn]


@dataclass
class RightSide:
    paths: list[Path] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    # The variables behind splits by probability: P(true) and P(false) by literal.
    chances: dict[int, tuple[float, float]] = field(default_factory=dict)
    # By outcome: the most that splits by probability let through, whatever the events do.
    split_factors: dict[str, float] = field(default_factory=dict)


def right_side(document: Document, graph: Graph) -> RightSide:
    side = RightSide()
    if document.event_tree is not None:
        side.split_factors = _follow(document.event_tree, (), side, graph)
        return side
    for outcome in document.outcomes:
        turns: list[Turn] = []
        for state, codes in (("yes", outcome.conditions), ("fails", outcome.barriers)):
            for code in codes:
                turns.append(Turn(code, state, turns[-1] if turns else None, code))
        side.paths.append(Path(outcome.code, tuple(turns)))
    return side


def _follow(
    node: TreeNode, turns: tuple[Turn, ...], side: RightSide, graph: Graph
) -> dict[str, float]:
    if isinstance(node, OutcomeNode):
        side.paths.append(Path(node.outcome, turns))
        return {node.outcome: 1.0}
    factors: dict[str, float] = {}
    for turn, child in _branches(node, turns[-1] if turns else None, side, graph):
        for outcome, factor in _follow(child, (*turns, turn), side, graph).items():
            so_far = factors.get(outcome, 0.0)
            if isinstance(node, SplitNode):
                factors[outcome] = min(1.0, so_far + turn.chance * factor)
            else:
                factors[outcome] = max(so_far, factor)
    return factors


def _branches(
    node: BarrierNode | ConditionNode | SplitNode,
    before: Turn | None,
    side: RightSide,
    graph: Graph,
) -> list[tuple[Turn, TreeNode]]:
    if isinstance(node, BarrierNode):
        code = node.barrier
        return [
            (Turn(code, "works", before, code, holds=False), node.works),
            (Turn(code, "fails", before, code), node.fails),
        ]
    if isinstance(node, ConditionNode):
        code = node.condition
        return [
            (Turn(code, "yes", before, code), node.yes),
            (Turn(code, "no", before, code, holds=False), node.no),
        ]
    turns = [Turn(node.split, branch.label, before, branch.when) for branch in node.branches]
    if node.branches[0].when:
        side.choices.append(Choice(node.split, before, turns))
    else:
        _add_branch_variables(
            turns, [branch.probability or 0.0 for branch in node.branches], side, graph
        )
    return [(turn, branch.then) for turn, branch in zip(turns, node.branches, strict=True)]


def _add_branch_variables(
    turns: list[Turn], chances: list[float], side: RightSide, graph: Graph
) -> None:
    """Halve the branches again and again, with an independent variable for each halving."""
    pending = [(0, len(turns), TRUE)]
    for first, end, reached in pending:
        if end - first == 1:
            turns[first].literal, turns[first].chance = reached, chances[first]
            continue
        middle = (first + end) // 2
        upper, lower = math.fsum(chances[first:middle]), math.fsum(chances[middle:end])
        variable, total = graph.variable(), upper + lower
        side.chances[variable] = (upper / total, lower / total) if total else (0.5, 0.5)
        pending.append((first, middle, graph.all_of([reached, variable])))
        pending.append((middle, end, graph.all_of([reached, variable ^ 1])))
