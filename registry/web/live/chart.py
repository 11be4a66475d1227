"""Risk over time as step lines on a logarithmic scale, one for each severity."""

import math
from datetime import datetime
from itertools import groupby
from typing import Any

from django.utils import formats, timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from registry.formatting.amounts import Amount
from registry.formatting.axes import Axis
from registry.formatting.labels import cause_text, severity_label
from registry.formatting.risk_classes import class_style
from registry.matrix import Matrix

RiskStep = dict[str, Any]

WIDTH, LEFT, RIGHT = 1100, 70, 960
TOP, BOTTOM, BAND = 44, 284, 294
MAX_DECADES = 12
DATE_TICKS = 6
LABEL_GAP = 15
LETTER_WIDTH = 7
COLOURS = ("#7a1c5b", "#2453b8", "#0b7a75", "#8a5a00")
GREY = "#566072"


def _x(moment: datetime, axis: Axis) -> float:
    return round(axis.position(moment.timestamp()), 1)


def _size(amount: dict[str, Any]) -> float:
    return Amount.from_data(amount).size


def steps_svg(steps: list[RiskStep], end: datetime, matrix: Matrix) -> SafeString:
    harms = [{one["severity"]: one["frequency"] for one in step["harm"]} for step in steps]
    levels = list(dict.fromkeys(level for harm in harms for level in harm))
    drawn = [s for s in levels if any(s in harm and _size(harm[s]) for harm in harms)]
    sizes = [size for harm in harms for amount in harm.values() if (size := _size(amount))]
    high = math.floor(math.log10(max(sizes, default=0.1))) + 1
    low = max(math.ceil(math.log10(min(sizes, default=0.1))) - 1, high - MAX_DECADES)
    y_axis = Axis.of_decades(low, high, BOTTOM, TOP)
    x_axis = Axis(steps[0]["at"].timestamp(), end.timestamp(), LEFT, RIGHT, logarithmic=False)
    edges = [*(_x(step["at"], x_axis) for step in steps), RIGHT]
    parts = [*_grid(x_axis, y_axis), *_band(steps, edges, matrix), *_starts(steps, edges)]
    free_below = -math.inf
    for level in sorted(drawn, key=lambda s: -_size(harms[-1][s]) if s in harms[-1] else 0):
        colour = COLOURS[levels.index(level) % len(COLOURS)] if level else GREY
        paths, y = {True: "", False: ""}, 0.0
        for harm, left, right in zip(harms, edges, edges[1:], strict=False):
            amount = harm.get(level) or {"value": 0, "lower": 0, "upper": 0}
            before, y = y, round(y_axis.position(_size(amount)), 1)
            paths[amount["value"] is not None] += f"M{left} {before or y}V{y}H{right}"
        for exact, path in paths.items():
            line = '<path class="series{}" stroke="{}" d="{}"/>'
            parts += [format_html(line, "" if exact else " inexact", colour, path)] if path else []
        free_below = max(y + 4, free_below + LABEL_GAP)
        parts.append(
            _text(RIGHT + 8, free_below, severity_label(level, matrix)[:22], "start", colour)
        )
    return format_html(
        '<svg class="over-time" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>',
        str(WIDTH),
        str(BAND + 40),
        _("Harmful events per year over time, by severity. The table below has the same steps."),
        format_html_join("", "{}", ([part] for part in parts)),
    )


def _grid(x_axis: Axis, y_axis: Axis) -> list[SafeString]:
    parts = [_text(4, 12, _("Harmful events per year"), "start")]
    for y, label in y_axis.ticks(MAX_DECADES + 1):
        parts.append(format_html('<path class="grid" d="{}"/>', f"M{LEFT} {y:.1f}H{RIGHT}"))
        parts.append(_text(LEFT - 8, y + 4, label, "end"))
    for tick in range(DATE_TICKS + 1):
        seconds = x_axis.low + (x_axis.high - x_axis.low) * tick / DATE_TICKS
        moment = datetime.fromtimestamp(seconds, timezone.get_current_timezone())
        x = _x(moment, x_axis)
        parts.append(format_html('<path class="grid" d="{}"/>', f"M{x} {TOP}V{BOTTOM + 4}"))
        parts.append(_text(x, BAND + 34, formats.date_format(moment, "j M Y"), "middle"))
    return parts


def _band(steps: list[RiskStep], edges: list[float], matrix: Matrix) -> list[SafeString]:
    """The worst class, with how many hazards have it if there are several."""
    parts = []
    spans = zip(steps, edges, edges[1:], strict=False)
    for (name, count), run in groupby(spans, key=lambda span: _class_and_count(span[0])):
        alike = list(run)
        left, right = alike[0][1], alike[-1][2]
        label, colour = class_style(name, matrix)
        label += f" \N{MULTIPLICATION SIGN} {count}" if count else ""
        outline = f"M{left} {BAND}h{max(right - left - 1, 1):.1f}v18H{left}z"
        shape = '<path d="{}" fill="{}" fill-opacity="0.3"><title>{}</title></path>'
        parts.append(format_html(shape, outline, colour, label))
        if right - left > LETTER_WIDTH * len(label):
            parts.append(_text((left + right) / 2, BAND + 13, label, "middle", "#1b2330"))
    return parts


def _class_and_count(step: RiskStep) -> tuple[str, int]:
    name, counts = step["risk_class"], step["classes"]
    return name, counts[name] if sum(counts.values()) > 1 else 0


def _starts(steps: list[RiskStep], edges: list[float]) -> list[SafeString]:
    """A mark where an impairment starts, with its item's name where there is room."""
    parts, free_from = [], 0.0
    for step, x in zip(steps, edges, strict=False):
        if causes := [cause for cause in step["causes"] if cause["change"] == "impaired"]:
            tip = ", ".join(map(cause_text, causes[:5]))
            mark = '<path d="{}" fill="#1b2330"><title>{}</title></path>'
            parts.append(format_html(mark, f"M{x} {TOP}l-4 -7h8z", tip))
            name = causes[0]["item"][:16] + ("…" if len(causes) > 1 else "")
            half = LETTER_WIDTH * len(name) / 2
            if x - half > free_from:
                parts.append(_text(x, TOP - 11, name, "middle"))
                free_from = x + half
    return parts


def _text(x: float, y: float, text: str, anchor: str, colour: str = GREY) -> SafeString:
    element = '<text x="{}" y="{}" text-anchor="{}" fill="{}">{}</text>'
    return format_html(element, f"{x:.1f}", f"{y:.1f}", anchor, colour, text)
