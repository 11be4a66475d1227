"""Measuring and wrapping text with the metrics of the font that is shipped."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fontTools.ttLib import TTFont

from registry.diagrams import palette

FONT_FOLDER = Path(__file__).parent.parent / "static/registry/diagrams/fonts"
# All four have the same character widths.
FONT_FAMILY = "'Liberation Sans', Arimo, Arial, Helvetica, sans-serif"
MAX_TEXT_LENGTH = 240
SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
EXPONENT_SCALE = 0.85

# A unit such as "/yr" stays with its number.
_SPACE = re.compile(r" (?!/)")
_BLANKS = re.compile(r"[ \t\r\n\x85\u2028\u2029]+")
_NEVER_STARTS_A_LINE = frozenset("、。，．：；！？）」』】ー\u200d")


class Style(NamedTuple):
    size: float
    bold: bool = False
    colour: str = palette.INK

    @property
    def line_height(self) -> float:
        return round(self.size * 1.25)


NAME = Style(12)
STRONG = Style(12, bold=True)
VALUE = Style(11, bold=True)
NOTE = Style(11, colour=palette.SOFT_INK)
TAG = Style(10, bold=True, colour=palette.SOFT_INK)


@cache
def _advances(bold: bool) -> dict[str, float]:
    with TTFont(FONT_FOLDER / f"LiberationSans-{'Bold' if bold else 'Regular'}.ttf") as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        found = {chr(point): metrics[name][0] / em for point, name in font.getBestCmap().items()}
    return found | dict.fromkeys(SUPERSCRIPTS, found["−"] * EXPONENT_SCALE)


def _fallback_advance(character: str) -> float:
    """A generous width for a character that some other font will draw."""
    if unicodedata.category(character) in {"Mn", "Me", "Cf"}:
        return 0.0
    return 1.4 if unicodedata.category(character) == "So" else 1.05


def text_width(text: str, style: Style) -> float:
    advances = _advances(style.bold)
    return style.size * sum(advances.get(each) or _fallback_advance(each) for each in text)


def longest_word(text: str, style: Style) -> float:
    return max((text_width(word, style) for word in text.split()), default=0)


def wrap(text: str, style: Style, width: float) -> list[str]:
    """Lines no wider than `width`. Past `MAX_TEXT_LENGTH` characters, an ellipsis ends the text."""
    text = _BLANKS.sub(" ", text).strip(" ")
    if len(text) > MAX_TEXT_LENGTH:
        text = text[: MAX_TEXT_LENGTH - 1] + "…"
    lines, line, used = [], "", 0.0
    for word in _SPACE.split(text):
        joint = " "
        for piece in _pieces(word, style, width):
            added = text_width(joint + piece, style)
            if line and used + added <= width:
                line, used = line + joint + piece, used + added
            else:
                lines.append(line)
                line, used = piece, text_width(piece, style)
            joint = ""
    return [each.strip(" ") for each in (*lines, line) if each.strip(" ")]


def _pieces(word: str, style: Style, width: float) -> Iterator[str]:
    """Split a word that is too wide: after punctuation if possible, else by character."""
    if text_width(word, style) <= width:
        yield word
        return
    for part in re.findall(r"[^-_/,]*[-_/,]|[^-_/,]+", word):
        if text_width(part, style) <= width:
            yield part
            continue
        cluster = ""
        for character in part:
            stays_attached = (
                character in _NEVER_STARTS_A_LINE or unicodedata.category(character)[0] == "M"
            )
            if cluster and not (stays_attached and text_width(cluster + character, style) <= width):
                yield cluster
                cluster = ""
            cluster += character
        yield cluster
