"""The shape of a bow-tie document. Rules that span several keys or items are in `checks`."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import Discriminator, FailFast, Field, Tag

from solver.fields import (
    Argument,
    Code,
    Distribution,
    Fraction,
    Label,
    Name,
    NonNegative,
    Positive,
    Probability,
    Rate,
    Real,
    Strict,
    Text,
)

FORMAT = "bowtie/1"

_Entry = TypeVar("_Entry")
# Stops at its first wrong entry: a million errors would take gigabytes.
Listed = Annotated[list[_Entry], FailFast()]

GateType = Literal["and", "or", "vote", "not", "xor", "inhibit", "priority_and"]
BarrierType = Literal[
    "passive_hardware",
    "continuous_hardware",
    "active_hardware",
    "active_hardware_human",
    "active_human",
]
Operation = Literal[
    "add", "sub", "mul", "div", "neg", "abs", "pow", "exp", "log", "sqrt", "min", "max", "expm1"
]


class Item(Strict):
    code: Code
    name: Name
    description: Text | None = None


class Parameter(Item):
    """A named number: a `value`, or an `operation` on `arguments`."""

    value: Real | None = None
    distribution: Distribution | None = None
    operation: Operation | None = None
    arguments: Listed[Argument] = Field(default_factory=list)
    source: Text | None = None
    shared: bool = False


class VotedChannels(Strict):
    """Identical channels that vote, by the simplified formulas of IEC 61508-6. Rates per hour."""

    voting: Literal["1oo1", "1oo2", "2oo2", "2oo3"]
    undetected_rate: Rate
    detected_rate: Rate = 0.0
    test_interval_hours: Positive
    repair_hours: NonNegative = 0.0
    beta: Probability | None = None
    beta_detected: Probability | None = None


class Event(Item):
    kind: Literal["basic", "undeveloped", "condition", "house"] = "basic"
    probability: Probability | None = None
    failure_rate: Rate | None = None
    mission_hours: NonNegative | None = None
    test_interval_hours: NonNegative | None = None
    repair_hours: NonNegative | None = None
    frequency: Rate | None = None
    duration_hours: NonNegative | None = None
    state: bool | None = None
    channels: VotedChannels | None = None
    distribution: Distribution | None = None
    human: bool = False
    equipment: Label | None = None
    source: Text | None = None
    shared: bool = False


class Gate(Item):
    type: GateType
    inputs: Listed[Code] = Field(min_length=1)
    k: int | None = None
    shared: bool = False


class DegradationFactor(Item):
    probability: Probability | None = None
    distribution: Distribution | None = None
    controls: Listed[Code] = Field(default_factory=list)
    source: Text | None = None


class Barrier(Item):
    type: BarrierType | None = None
    pfd: Probability | None = None
    distribution: Distribution | None = None
    fails_when: Code | None = None
    degradation: Listed[DegradationFactor] = Field(default_factory=list)
    equipment: Label | None = None
    source: Text | None = None
    shared: bool = False


class Threat(Item):
    frequency: Rate | None = None
    probability: Probability | None = None
    distribution: Distribution | None = None
    occurs_when: Code | None = None
    conditions: Listed[Code] = Field(default_factory=list)
    barriers: Listed[Code] = Field(default_factory=list)
    source: Text | None = None


class Outcome(Item):
    harmful: bool = True
    severity: dict[Label, Label] = Field(default_factory=dict)
    target_frequency: Positive | None = None
    likelihood: Label | None = None
    loss: NonNegative | None = None
    deaths: NonNegative | None = None
    exposure: Fraction | None = None
    conditions: Listed[Code] = Field(default_factory=list)
    barriers: Listed[Code] = Field(default_factory=list)


class CommonCause(Item):
    members: Listed[Code] = Field(min_length=2)
    model: Literal["beta", "mgl", "alpha"]
    factors: Listed[Fraction] = Field(min_length=1)
    source: Text | None = None
    shared: bool = False


class OutcomeNode(Strict):
    outcome: Code


class BarrierNode(Strict):
    barrier: Code
    works: "TreeNode"
    fails: "TreeNode"


class ConditionNode(Strict):
    condition: Code
    yes: "TreeNode"
    no: "TreeNode"


class Branch(Strict):
    label: Name
    probability: Fraction | None = None
    when: Code | None = None
    then: "TreeNode"


class SplitNode(Strict):
    split: Name
    branches: Listed[Branch] = Field(min_length=1)


def _node_tag(node: Any) -> str | None:
    keys = vars(node) if isinstance(node, Strict) else node
    if not isinstance(keys, dict):
        return None
    # The later keys let a misspelt first key be reported as such.
    for tag, marks in (
        ("<barrier>", ("barrier", "works", "fails")),
        ("<condition>", ("condition", "yes", "no")),
        ("<split>", ("split", "branches")),
    ):
        if any(mark in keys for mark in marks):
            return tag
    return "<outcome>"


TreeNode = Annotated[
    Annotated[OutcomeNode, Tag("<outcome>")]
    | Annotated[BarrierNode, Tag("<barrier>")]
    | Annotated[ConditionNode, Tag("<condition>")]
    | Annotated[SplitNode, Tag("<split>")],
    Discriminator(_node_tag),
]


class Document(Strict):
    """One hazard: a fault tree joined to an event tree."""

    format: Literal["bowtie/1"]
    code: Code
    name: Name
    top_event: Name
    description: Text | None = None
    demands_per_year: NonNegative = 1.0
    parameters: Listed[Parameter] = Field(default_factory=list)
    events: Listed[Event] = Field(default_factory=list)
    common_causes: Listed[CommonCause] = Field(default_factory=list)
    gates: Listed[Gate] = Field(default_factory=list)
    barriers: Listed[Barrier] = Field(default_factory=list)
    threats: Listed[Threat] = Field(min_length=1)
    outcomes: Listed[Outcome] = Field(default_factory=list)
    event_tree: TreeNode | None = None

    def to_data(self) -> dict[str, Any]:
        """The document as plain JSON data, with just the keys that it was given."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
