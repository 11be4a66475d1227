"""The label and the colour of each risk class."""

from typing import NamedTuple

from registry.matrix import Matrix
from registry.models import RiskClass

DEFAULT_COLOURS = {
    "acceptable": "#2e9e5b",
    "unassessed": "#8992a3",
    "tolerable": "#e3a008",
    "intolerable": "#d92d20",
}


class ClassLook(NamedTuple):
    label: str
    colour: str


def class_style(risk_class: str, matrix: Matrix | None) -> ClassLook:
    """The site's own, if its matrix has one."""
    for name, style in matrix.styles.items() if matrix else ():
        if name == risk_class:
            return ClassLook(style.label, style.colour)
    return ClassLook(str(RiskClass(risk_class).label), DEFAULT_COLOURS[risk_class])
