"""The rows of a worksheet as plain data, which no longer depends on how the sheet was laid out."""

from dataclasses import dataclass, field
from datetime import date

from registry.exchange.worksheets.cells import Place

NOWHERE = Place("")


@dataclass(slots=True)
class Entry:
    """A cause with its frequency, a barrier with its PFD, or a condition with its probability.

    `place` is that of the number, if there is one. An entry that `is_layer` is named by a
    column's heading, so it may be another thing in each row.
    """

    name: str
    value: float | None = None
    place: Place = NOWHERE
    tag: str = ""
    type: str = ""
    is_layer: bool = False
    degradation: dict[str, list[str]] = field(default_factory=dict)


@dataclass(slots=True)
class Recommendation:
    text: str
    owner: str = ""
    due: date | None = None
    due_text: str = ""
    status: str = ""


@dataclass(slots=True)
class WorksheetRow:
    """One row, filled down. `kind` is hazop, what_if, fmea, lopa, bowtie or register.

    `event` is the deviation, question, failure mode, top event or risk. The causes' values are
    per year, or probabilities if `by_probability`. `safeguards` and `mitigations` are None where
    the row is silent, and empty where it says that there are none. `ratings` has the severities,
    likelihood and detection as written, by field.
    """

    kind: str
    place: Place = NOWHERE
    reference: str = ""
    area: str = ""
    node: str = ""
    intent: str = ""
    parameter: str = ""
    guide_word: str = ""
    event: str = ""
    causes: list[Entry] = field(default_factory=list)
    by_probability: bool = False
    enablers: list[Entry] = field(default_factory=list)
    safeguards: list[Entry] | None = None
    consequences: list[str] = field(default_factory=list)
    modifiers: list[Entry] = field(default_factory=list)
    mitigations: list[Entry] | None = None
    ratings: dict[str, str] = field(default_factory=dict)
    target: float | None = None
    recommendations: list[Recommendation] = field(default_factory=list)
    owner: str = ""
    review: date | None = None
    source: str = ""
    comment: str = ""


@dataclass(slots=True)
class EquipmentRow:
    """`item` is the shared event or parameter that its failure data give, as document data."""

    place: Place
    tag: str
    name: str
    area: str
    item: dict[str, object] | None = None
