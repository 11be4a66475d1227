"""The diagrams' colours. Each is backed by a shape or a word."""

from typing import NamedTuple


class Paint(NamedTuple):
    fill: str
    stroke: str


INK = "#1b2330"
SOFT_INK = "#4d5768"
PAPER = "#ffffff"
WIRE = "#667085"
FADED_WIRE = "#b9bfc9"
RULE = "#d5dae2"
LIT = "#d1006f"
SHARED = "#6d3bc4"
DANGER = "#a8231b"
CAUTION = "#744b00"

PLAIN = Paint(PAPER, "#a3abba")
SYMBOL = Paint(PAPER, "#3b4557")
GATE = Paint("#e6ebf3", "#3b4557")
HEADER = Paint("#f1f3f6", "#a3abba")
BAR = Paint("#46526a", "#232b3a")
THREAT = Paint("#e9f1fd", "#2f63c4")
OUTCOME = Paint("#fdeeec", "#c0362c")
HARMLESS = Paint("#e8f5ec", "#2d8450")
FACTOR = Paint("#fff8d9", "#b88a00")
HAZARD = Paint("#ffd21f", "#1b2330")
TOP_EVENT = Paint("#ffe6d1", "#dd5410")


def text_colour_on(colour: str) -> str:
    """Black or white, whichever contrasts more with a `#rrggbb` colour."""
    channels = (int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5))
    red, green, blue = (((each + 0.055) / 1.055) ** 2.4 for each in channels)
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 else PAPER
