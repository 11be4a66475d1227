"""The nodes of an event tree, read as questions and answers."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from registry.diagrams import palette
from registry.diagrams.subject import Subject
from registry.diagrams.text import NOTE, VALUE, Style
from registry.formatting import numbers
from registry.formatting.labels import ANSWERS
from solver.document import BarrierNode, ConditionNode, OutcomeNode, TreeNode


@dataclass(eq=False)
class Fork:
    """A question, or with no `ways` an end. `code` is a split's name.

    `state` and `label` are the answer that led here; `first` numbers the first sequence below.
    """

    kind: str
    code: str
    path: str
    state: str = ""
    label: str = ""
    parent: "Fork | None" = field(default=None, repr=False)
    ways: list["Fork"] = field(default_factory=list, repr=False)
    depth: int = 0
    first: int = 0
    sequences: int = 1


def answer_style(fork: Fork) -> Style:
    return VALUE._replace(colour=palette.DANGER) if fork.state == "fails" else NOTE


def read_forks(subject: Subject, root: TreeNode) -> list[Fork]:
    """Every node, depth first in the order of the result's sequences."""
    forks: list[Fork] = []
    ends = 0
    pending = [(root, Fork("outcome", "", "event_tree"))]
    while pending:
        node, fork = pending.pop()
        forks.append(fork)
        fork.first, fork.depth = ends, fork.parent.depth + 1 if fork.parent else 0
        ways: list[tuple[str, str, str, TreeNode]] = []
        if isinstance(node, OutcomeNode):
            fork.code = node.outcome
            ends += 1
        elif isinstance(node, BarrierNode):
            fork.kind, fork.code = "barrier", node.barrier
            ways = [(key, key, str(ANSWERS[key]), getattr(node, key)) for key in ("works", "fails")]
        elif isinstance(node, ConditionNode):
            fork.kind, fork.code = "condition", node.condition
            ways = [(key, key, str(ANSWERS[key]), getattr(node, key)) for key in ("yes", "no")]
        else:
            fork.kind, fork.code = "split", node.split
            for index, branch in enumerate(node.branches):
                label = branch.label
                if branch.probability is not None:
                    label += f" ({numbers.format_probability(branch.probability, 3)})"
                elif branch.when:
                    label += " " + _("(if: {name})").format(name=subject.name(branch.when))
                ways.append((f"branches[{index}].then", "branch", label, branch.then))
        fork.ways = [
            Fork("outcome", "", f"{fork.path}.{key}", state, label, fork)
            for key, state, label, _child in ways
        ]
        pending += reversed(list(zip((way[-1] for way in ways), fork.ways, strict=True)))
    for fork in reversed(forks):
        fork.sequences = sum(way.sequences for way in fork.ways) or 1
    return forks
