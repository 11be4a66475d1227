"""The histogram and the tornado of an uncertainty analysis, as SVG styled by risk.css."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from registry.formatting.axes import Axis
from registry.formatting.numbers import format_count, format_frequency, format_number
from solver.result import Spread, Swing

WIDTH, RIGHT = 660, 624
MAX_TICKS = 7
TORNADO_ROW = 24


def histogram_svg(spread: Spread) -> SafeString:
    """The trials by frequency, with the percentiles and the target marked."""
    histogram, target = spread["histogram"], spread["target_frequency"]
    edges, counts = histogram["edges"], histogram["counts"]
    if not any(counts):
        return SafeString()
    top, bottom = 62, 220
    axis = Axis.around(edges, 36, RIGHT, histogram["scale"] == "log")
    if target is not None and -1 < axis.fraction(target) < 2:
        axis = Axis.around([*edges, target], axis.start, axis.end, axis.logarithmic)

    parts = [_axis(axis, top, bottom)]
    for (low, high), count in zip(pairwise(edges), counts, strict=True):
        if count:
            height = max((bottom - top) * count / max(counts), 1)
            tip = _("{low} to {high}: {count} of the trials").format(
                low=format_number(low, 3), high=format_frequency(high, 3), count=format_count(count)
            )
            span = (axis.position(low), axis.position(high) - 0.6)
            parts.append(_box("light", span, bottom - height, height, tip))
    for value, label, y, anchor in (
        (spread["p05"], _("5%"), 52, "end"),
        (spread["p50"], _("median"), 36, "middle"),
        (spread["p95"], _("95%"), 52, "start"),
    ):
        if axis.low <= value <= axis.high:
            parts.append(_marker("", axis.position(value), y, bottom, label, anchor))
    if target is not None:
        parts.append(_target(axis, target, bottom))
    summary = _("Histogram of the trials. Nine in ten lie between {low} and {high}.").format(
        low=format_number(spread["p05"]), high=format_frequency(spread["p95"])
    )
    return _chart(bottom + 42, summary, parts)


def tornado_svg(point: float, swings: Sequence[Swing], names: Mapping[str, str]) -> SafeString:
    """One row per input: where the frequency goes with that input low, and with it high."""
    if not swings:
        return SafeString()
    ends = [point, *(end for swing in swings for end in (swing["at_low"], swing["at_high"]))]
    axis = Axis.around(ends, 264, RIGHT, max(ends) > 10 * min(ends))
    top, centre = 44, axis.position(point)
    bottom = top + TORNADO_ROW * len(swings)

    parts = [_axis(axis, top, bottom)]
    for kind, x, label in (("light", 4, _("Input low")), ("dark", 124, _("Input high"))):
        parts += [_box(kind, (x, x + 12), 6, 12, label), _text(x + 18, 16, label, "start")]
    for row, swing in enumerate(swings):
        y = top + TORNADO_ROW * row
        name = names.get(swing["code"], swing["code"])
        label = Truncator(name).chars(38) + (" *" if swing["range"] == "factor" else "")
        parts.append(_text(axis.start - 10, y + 16, label, "end"))
        bars = [("light", swing["at_low"]), ("dark", swing["at_high"])]
        # Should both ends lie on one side, the shorter bar is drawn last and stays visible.
        for kind, end in sorted(bars, key=lambda bar: -abs(bar[1] - point)):
            span = (centre, axis.position(end))
            parts.append(_box(kind, span, y + 5, 14, f"{name}: {format_frequency(end)}"))
    label = _("as written: {frequency}").format(frequency=format_frequency(point))
    parts.append(_marker("solid", centre, top - 10, bottom, label, _inward(axis, centre)))
    return _chart(bottom + 42, _("Tornado chart. The table below has its figures."), parts)


def _inward(axis: Axis, x: float) -> str:
    """The anchor that keeps a label at `x` inside the chart."""
    if x < axis.start + 70:
        return "start"
    return "end" if x > axis.end - 70 else "middle"


def _target(axis: Axis, target: float, bottom: float) -> SafeString:
    x, frequency = axis.position(target), format_frequency(target)
    if axis.low <= target <= axis.high:
        label = _("target {frequency}").format(frequency=frequency)
        return _marker("target", x, 16, bottom, label, _inward(axis, x))
    label = _("target {frequency}, off the scale").format(frequency=frequency)
    label = f"← {label}" if target < axis.low else f"{label} →"
    return format_html('<g class="marker target">{}</g>', _text(x, 16, label, _inward(axis, x)))


def _axis(axis: Axis, top: float, bottom: float) -> SafeString:
    parts = []
    for x, label in axis.ticks(MAX_TICKS, threes=True):
        parts += [_line(x, top, bottom + 4), _text(x, bottom + 17, label)]
    title = _("Frequency per year, log scale") if axis.logarithmic else _("Frequency per year")
    parts.append(_text((axis.start + axis.end) / 2, bottom + 35, title))
    return format_html('<g class="axis">{}</g>', _joined(parts))


def _marker(kind: str, x: float, y: float, bottom: float, label: str, anchor: str) -> SafeString:
    return format_html(
        '<g class="marker {}">{}{}</g>', kind, _line(x, y + 4, bottom), _text(x, y, label, anchor)
    )


def _line(x: float, top: float, bottom: float) -> SafeString:
    return format_html('<line x1="{0}" x2="{0}" y1="{1}" y2="{2}"/>', round(x, 1), top, bottom)


def _text(x: float, y: float, text: str, anchor: str = "middle") -> SafeString:
    return format_html('<text x="{}" y="{}" text-anchor="{}">{}</text>', round(x), y, anchor, text)


def _box(kind: str, span: tuple[float, float], y: float, height: float, tip: str) -> SafeString:
    size = (min(span), y, max(abs(span[1] - span[0]), 1), height)
    return format_html(
        '<rect class="{}" x="{}" y="{}" width="{}" height="{}"><title>{}</title></rect>',
        kind,
        *(round(length, 1) for length in size),
        tip,
    )


def _joined(parts: Iterable[SafeString]) -> SafeString:
    return format_html_join("", "{}", ((part,) for part in parts))


def _chart(height: float, summary: str, parts: Iterable[SafeString]) -> SafeString:
    return format_html(
        '<svg class="chart" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>',
        WIDTH,
        height,
        summary,
        _joined(parts),
    )
