"""The shape of what the solver returns: plain JSON data. `None` always means "not known"."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

Basis = Literal["probability", "frequency"]


class Bounds(TypedDict):
    lower: float
    upper: float


class Figure(TypedDict):
    """Past the budget `value` is None, and `bounds` holds guaranteed limits instead."""

    value: float | None
    bounds: NotRequired[Bounds]


class CutSet(TypedDict):
    events: list[str]
    value: float | None


class CutSets(TypedDict):
    count: int
    by_order: dict[str, int]
    rare_event: float | None
    min_cut_upper_bound: float | None
    split_factor: NotRequired[float]
    largest: list[CutSet]


class Importance(TypedDict):
    code: str
    kind: Literal["event", "initiator", "barrier"]
    birnbaum: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None
    rrw_infinite: bool
    cut_set_share: NotRequired[float | None]
    structural: NotRequired[float]


class Target(Figure):
    """The top event or an outcome. `cut_sets` is absent if not asked for or past the budget."""

    frequency: float | None
    frequency_bounds: NotRequired[Bounds]
    independent_value: NotRequired[float | None]
    cut_sets: NotRequired[CutSets]
    importance: list[Importance]


class Requirement(TypedDict, total=False):
    """What it would take to meet a target frequency. All None unless the frequency is exact."""

    required_rrf: float | None
    required_pfd: float | None
    required_sil: int | None


class OutcomeResult(Target, Requirement):
    code: str


class ThreatResult(Figure):
    code: str


class BarrierResult(Figure):
    """`value` is the probability that the barrier fails, taken by itself."""

    code: str


class Step(TypedDict):
    """`state` is works, fails, yes or no. For a split: its name, and the branch's label."""

    code: str
    state: str


class SequenceResult(Figure):
    outcome: str
    path: list[Step]


class SafetyFunction(TypedDict):
    """An event with voted channels, or a barrier built on such events. SIL 0 is "none"."""

    code: str
    pfd: float
    sil: int


class ResultWarning(TypedDict):
    kind: str
    message: str
    codes: list[str]
    details: dict[str, Any]


class Result(TypedDict):
    code: str
    solver_version: str
    basis: Basis
    exact: bool
    top: Target
    threats: list[ThreatResult]
    barriers: list[BarrierResult]
    sequences: list[SequenceResult]
    outcomes: list[OutcomeResult]
    safety_functions: list[SafetyFunction]
    threats_present: list[str]
    warnings: list[ResultWarning]


class Histogram(TypedDict):
    """`edges` has one more entry than `counts`. A log scale leaves out the trials that gave 0."""

    scale: Literal["log", "linear"]
    edges: list[float]
    counts: list[int]
    zeros: int


class Swing(TypedDict):
    """One bar of the tornado: the frequency with one input low and high, the rest as written."""

    code: str
    range: Literal["percentiles", "factor"]
    input_low: float
    input_high: float
    at_low: float
    at_high: float


class Spread(TypedDict):
    """The spread of a frequency per year over the trials."""

    point: float
    mean: float
    standard_error: float
    p05: float
    p50: float
    p95: float
    histogram: Histogram
    target_frequency: float | None
    chance_above_target: float | None
    tornado: list[Swing]


class OutcomeSpread(TypedDict):
    code: str
    spread: Spread | None


class Uncertainty(TypedDict):
    """A spread is None where the value depends on a missing number, or nothing leads there."""

    code: str
    solver_version: str
    basis: Basis
    trials: int
    seed: int
    uncertain_inputs: list[str]
    top: Spread | None
    outcomes: list[OutcomeSpread]
    warnings: list[ResultWarning]
