"""Writes a scene as SVG that works inline under a strict CSP, by itself, and in a PDF."""

import math
import re
from collections.abc import Mapping
from html import escape

from registry.diagrams import palette
from registry.diagrams.scene import Figure, Part, Scene, Shape, TextLine, Toggle, Wire, circle, path
from registry.diagrams.text import EXPONENT_SCALE, FONT_FAMILY, SUPERSCRIPTS

MARGIN = 16
_FADED = 0.45
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXPONENT = re.compile(f"(?<=×10)([{SUPERSCRIPTS}]+)([^×]*)")
_ORDINARY = str.maketrans(SUPERSCRIPTS, "−0123456789")

_Attributes = Mapping[str, str | float | None]


def write_svg(scene: Scene, *, title: str, description: str, data: _Attributes) -> str:
    left, top, right, bottom = scene.bounds()
    x, y = math.floor(left) - MARGIN, math.floor(top) - MARGIN
    width, height = math.ceil(right) + MARGIN - x, math.ceil(bottom) + MARGIN - y
    fade = any(figure.lit for figure in scene.figures)
    wires = "".join(_wire(wire, fade) for wire in sorted(scene.wires, key=lambda wire: wire.lit))
    paper = {"x": x, "y": y, "width": width, "height": height}
    content = [
        _element("title", {}, _text(title)),
        _element("desc", {}, _text(description)),
        _element("rect", {**paper, "fill": palette.PAPER}),
        _element("g", {"fill": "none", "stroke-linejoin": "round"}, wires),
        *(_figure(figure, fade) for figure in scene.figures),
    ]
    root: _Attributes = {
        "xmlns": "http://www.w3.org/2000/svg",
        "class": "diagram",
        "viewBox": f"{x} {y} {width} {height}",
        "width": width,
        "height": height,
        "role": "img",
        "aria-label": title,
        "font-family": FONT_FAMILY,
        # Without it, browsers change the width of text as the diagram is zoomed.
        "text-rendering": "geometricPrecision",
    }
    return _element("svg", {**root, **_data(data)}, "\n".join(content))


def _text(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text))


def _element(tag: str, attributes: _Attributes, content: str = "") -> str:
    written = "".join(
        f' {name}="{_text(value) if isinstance(value, str) else round(value, 2)}"'
        for name, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def _data(data: _Attributes) -> _Attributes:
    return {f"data-{name}": value for name, value in data.items()}


def _wire(wire: Wire, fade: bool) -> str:
    attributes: dict[str, str | float] = {"stroke": palette.WIRE, "stroke-width": 1.5}
    if wire.shared:
        attributes |= {"stroke": palette.SHARED, "stroke-dasharray": "4 3"}
        attributes["data-shares"] = wire.shared
    if wire.lit:
        attributes |= {"stroke": palette.LIT, "stroke-width": 4, "data-lit": "true"}
    elif fade and not wire.shared:
        attributes["stroke"] = palette.FADED_WIRE
    return _element("path", {"d": wire.path, **attributes})


def _figure(figure: Figure, fade: bool) -> str:
    attributes: _Attributes = {
        "transform": f"translate({figure.x:.1f} {figure.y:.1f})",
        **_data(figure.data),
        "data-lit": "true" if figure.lit else None,
    }
    title = _element("title", {}, _text(figure.title)) if figure.title else ""
    faded = fade and not figure.lit and figure.data.get("kind") not in {"legend", "hazard"}
    parts = "".join(_part(part, figure.lit, faded) for part in figure.parts)
    return _element("g", attributes, title + parts)


def _part(part: Part, lit: bool, faded: bool) -> str:
    if isinstance(part, Toggle):
        return _toggle(part)
    if isinstance(part, TextLine):
        attributes: _Attributes = {
            "x": part.x,
            "y": part.baseline,
            "font-size": part.style.size,
            "font-weight": "bold" if part.style.bold else "normal",
            "text-anchor": part.anchor,
            "fill": part.style.colour,
        }
        return _element("text", attributes, _raise_exponents(_text(part.text), part.style.size))
    return _shape(part, lit, faded)


def _raise_exponents(markup: str, size: float) -> str:
    """The exponent is the digit that matters most, and a font's superscripts are too small."""

    def raised(found: re.Match[str]) -> str:
        small = {"font-size": size * EXPONENT_SCALE, "dy": -size * 0.28}
        exponent = _element("tspan", small, found[1].translate(_ORDINARY))
        return exponent + (found[2] and _element("tspan", {"dy": size * 0.28}, found[2]))

    return _EXPONENT.sub(raised, markup)


def _shape(shape: Shape, lit: bool = False, faded: bool = False) -> str:
    lit = lit and shape.outline
    look: _Attributes = {
        "fill": shape.paint.fill,
        "stroke": palette.LIT if lit else shape.paint.stroke,
        "stroke-width": 3 if lit else 1.25,
        "stroke-dasharray": "4 3" if shape.dashed else None,
        "stroke-opacity": _FADED if faded else None,
    }
    return _element(shape.tag, {**shape.attributes, **look})


def _toggle(toggle: Toggle) -> str:
    """The plus is always visible. The minus is hidden until `viewer.js` shows it."""
    attributes: _Attributes = {
        "transform": f"translate({toggle.x:.1f} {toggle.y:.1f})",
        "data-toggle": toggle.key,
        "data-expanded": "true" if toggle.is_open else "false",
        "visibility": "hidden" if toggle.is_open else None,
    }
    paint = palette.PLAIN if toggle.is_open else palette.BAR
    sign = "M-3.5 0h7" if toggle.is_open else "M-4 0h8M0 -4v8"
    content = (
        _element("title", {}, _text(toggle.label))
        + _shape(circle(0, 0, 12, palette.Paint("none", "none")))
        + _shape(circle(0, 0, 7, paint))
        + _shape(path(sign, palette.Paint("none", palette.text_colour_on(paint.fill))))
    )
    return _element("g", attributes, content)
