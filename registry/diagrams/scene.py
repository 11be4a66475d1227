"""What layout makes and `svg` writes: figures at positions, and the wires between them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from registry.diagrams import palette
from registry.diagrams.palette import Paint
from registry.diagrams.text import Style, text_width, wrap

Point = tuple[float, float]
Paragraph = tuple[str, Style]
Data = dict[str, str | int | None]


class Shape(NamedTuple):
    """An `outline` is thickened when its figure is lit."""

    tag: str
    attributes: dict[str, str | float]
    paint: Paint
    outline: bool = False
    dashed: bool = False


class TextLine(NamedTuple):
    text: str
    style: Style
    x: float
    baseline: float
    anchor: str = "middle"


class Toggle(NamedTuple):
    key: str
    is_open: bool
    label: str
    x: float = 0
    y: float = 0


Part = Shape | TextLine | Toggle


@dataclass(eq=False)
class Figure:
    """Parts around an anchor. The four extents are distances from the anchor."""

    parts: list[Part]
    left: float
    right: float
    above: float
    below: float
    data: Data = field(default_factory=dict)
    title: str = ""
    lit: bool = False
    x: float = 0
    y: float = 0

    def at(self, x: float, y: float) -> "Figure":
        self.x, self.y = x, y
        return self


class Wire(NamedTuple):
    """`shared` names the events behind a link between items that depend on them."""

    path: str
    lit: bool = False
    shared: str = ""


@dataclass
class Scene:
    figures: list[Figure] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        return (
            min(figure.x - figure.left for figure in self.figures),
            min(figure.y - figure.above for figure in self.figures),
            max(figure.x + figure.right for figure in self.figures),
            max(figure.y + figure.below for figure in self.figures),
        )


class TextBlock:
    """Paragraphs wrapped to a width. Empty ones take no room."""

    def __init__(self, paragraphs: Iterable[Paragraph], width: float) -> None:
        self._rows: list[tuple[str, Style, float]] = []
        self.height = 0.0
        for text, style in paragraphs:
            if text and self._rows:
                self.height += 2
            for line in wrap(text, style, width):
                self._rows.append((line, style, self.height + style.size * 0.97))
                self.height += style.line_height

    @property
    def width(self) -> float:
        return max((text_width(text, style) for text, style, _y in self._rows), default=0)

    def lines(self, x: float, top: float, anchor: str = "middle") -> list[Part]:
        return [TextLine(text, style, x, top + y, anchor) for text, style, y in self._rows]


def box(
    x: float, y: float, width: float, height: float, paint: Paint, radius: float = 4, **look: bool
) -> Shape:
    return Shape(
        "rect", {"x": x, "y": y, "width": width, "height": height, "rx": radius}, paint, **look
    )


def circle(x: float, y: float, radius: float, paint: Paint, **look: bool) -> Shape:
    return Shape("circle", {"cx": x, "cy": y, "r": radius}, paint, **look)


def path(steps: str, paint: Paint, **look: bool) -> Shape:
    return Shape("path", {"d": steps}, paint, **look)


def stroke(*points: Point, colour: str = palette.WIRE, **look: bool) -> Shape:
    return path(polyline(*points), Paint("none", colour), **look)


def centred(text: str, style: Style, x: float, y: float) -> TextLine:
    return TextLine(text, style, x, y + style.size * 0.35)


def polyline(*points: Point) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
