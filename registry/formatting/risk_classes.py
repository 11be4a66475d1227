"""How a risk class is shown: its label, its colour and its caveats."""

from typing import NamedTuple, Protocol

from django.utils.translation import gettext as _

from registry.matrix import Matrix, RiskClass

DEFAULT_COLOURS = {
    "acceptable": "#2e9e5b",
    "unassessed": "#8992a3",
    "tolerable": "#e3a008",
    "intolerable": "#d92d20",
}


class ClassLook(NamedTuple):
    label: str
    colour: str


class HasRiskClass(Protocol):
    """An assessment, an outcome's risk or a review."""

    @property
    def risk_class(self) -> str: ...
    @property
    def bound(self) -> bool: ...
    @property
    def judged(self) -> bool: ...
    @property
    def incomplete(self) -> bool: ...


def class_style(risk_class: str, matrix: Matrix | None) -> ClassLook:
    """The matrix's label and colour for the class, or else the defaults."""
    for name, style in matrix.styles.items() if matrix else ():
        if name == risk_class:
            return ClassLook(_(style.label), style.colour)
    return ClassLook(str(RiskClass(risk_class).label), DEFAULT_COLOURS[risk_class])


def caveats(risk: HasRiskClass) -> list[str]:
    """What a reader must be told along with the class."""
    if not (risk.bound or risk.judged or risk.incomplete):
        return []
    possible = (
        (risk.bound, _("by the upper bound")),
        (risk.judged, _("judged")),
        (risk.incomplete and risk.risk_class != RiskClass.UNASSESSED, _("may be worse")),
    )
    return [text for holds, text in possible if holds]


def class_with_caveats(risk: HasRiskClass, matrix: Matrix) -> ClassLook:
    """The caveats joined to the label, where there is room for one text only."""
    label, colour = class_style(risk.risk_class, matrix)
    return ClassLook(", ".join([label, *caveats(risk)]), colour)
