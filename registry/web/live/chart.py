"""Risk over time as step lines on a logarithmic scale, one for each severity."""

import math
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any

from django.utils import formats, timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from registry.diagrams.numbers import format_number
from registry.matrix import Matrix
from registry.styles import class_style
from registry.web.live.wording import cause_text, severity_label

Step = dict[str, Any]

WIDTH, LEFT, RIGHT = 1100, 70, 960
TOP, BOTTOM, BAND = 44, 284, 294
MOST_DECADES = 12
DATE_TICKS = 6
LABEL_GAP = 15
LETTER_WIDTH = 7
COLOURS = ("#7a1c5b", "#2453b8", "#0b7a75", "#8a5a00")
GREY = "#566072"


@dataclass(frozen=True)
class _Axes:
    start: datetime
    end: datetime
    low: int
    high: int

    def x(self, moment: datetime) -> float:
        return round(LEFT + (RIGHT - LEFT) * ((moment - self.start) / (self.end - self.start)), 1)

    def y(self, value: float) -> float:
        decade = max(math.log10(value), self.low) if value else self.low
        return round(BOTTOM - (BOTTOM - TOP) * (decade - self.low) / (self.high - self.low), 1)


def _size(amount: dict[str, Any]) -> float:
    return float(amount["lower"] if amount["upper"] is None else amount["upper"])


def steps_svg(steps: list[Step], end: datetime, matrix: Matrix) -> SafeString:
    harms = [{one["severity"]: one["frequency"] for one in step["harm"]} for step in steps]
    levels = list(dict.fromkeys(level for harm in harms for level in harm))
    drawn = [s for s in levels if any(s in harm and _size(harm[s]) for harm in harms)]
    sizes = [size for harm in harms for amount in harm.values() if (size := _size(amount))]
    high = math.floor(math.log10(max(sizes, default=0.1))) + 1
    low = max(math.ceil(math.log10(min(sizes, default=0.1))) - 1, high - MOST_DECADES)
    axes = _Axes(steps[0]["at"], end, low, high)
    edges = [*(axes.x(step["at"]) for step in steps), RIGHT]
    parts = [*_grid(axes), *_band(steps, edges, matrix), *_starts(steps, edges)]
    free_below = -math.inf
    for level in sorted(drawn, key=lambda s: -_size(harms[-1][s]) if s in harms[-1] else 0):
        colour = COLOURS[levels.index(level) % len(COLOURS)] if level else GREY
        paths, y = {True: "", False: ""}, 0.0
        for harm, left, right in zip(harms, edges, edges[1:], strict=False):
            amount = harm.get(level) or {"value": 0, "lower": 0, "upper": 0}
            before, y = y, axes.y(_size(amount))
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


def _grid(axes: _Axes) -> list[SafeString]:
    parts = [_text(4, 12, _("Harmful events per year"), "start")]
    for decade in range(axes.low, axes.high + 1):
        y = axes.y(10.0**decade)
        parts.append(format_html('<path class="grid" d="{}"/>', f"M{LEFT} {y}H{RIGHT}"))
        parts.append(_text(LEFT - 8, y + 4, format_number(10.0**decade, 1), "end"))
    for tick in range(DATE_TICKS + 1):
        moment = axes.start + (axes.end - axes.start) * tick / DATE_TICKS
        day = formats.date_format(timezone.localtime(moment), "j M Y")
        parts.append(
            format_html('<path class="grid" d="{}"/>', f"M{axes.x(moment)} {TOP}V{BOTTOM + 4}")
        )
        parts.append(_text(axes.x(moment), BAND + 34, day, "middle"))
    return parts


def _band(steps: list[Step], edges: list[float], matrix: Matrix) -> list[SafeString]:
    """The worst class, with how many hazards have it if there are several."""
    parts = []
    spans = zip(steps, edges, edges[1:], strict=False)
    for (name, count), run in groupby(spans, key=lambda span: _standing(span[0])):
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


def _standing(step: Step) -> tuple[str, int]:
    name, counts = step["risk_class"], step["classes"]
    return name, counts[name] if sum(counts.values()) > 1 else 0


def _starts(steps: list[Step], edges: list[float]) -> list[SafeString]:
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
