"""Before and after on pages."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from registry.formatting.labels import band_label, label_of
from registry.formatting.numbers import format_number, format_percent
from registry.formatting.risk_classes import class_style
from registry.matrix import Matrix
from registry.models import OutcomeRisk
from registry.services.explore.effects import Shift, WhatIfEffect

register = template.Library()

# From here on a factor reads better than a percentage.
_LARGE = 2


@register.filter
def shift(change: Shift) -> SafeString:
    ratio, direction = change.ratio, change.direction
    if direction == "unknown":
        return format_html('<span class="not-known">{}</span>', _("cannot be told"))
    if direction == "same":
        return format_html('<span class="note">{}</span>', _("no change"))
    if ratio is None:
        text = _("up from 0") if change.before == 0 else _("up")
    elif ratio == 0:
        text = _("down to 0")
    elif ratio >= _LARGE:
        text = _("{factor} times higher").format(factor=format_number(ratio))
    elif ratio <= 1 / _LARGE:
        text = _("{factor} times lower").format(factor=format_number(1 / ratio))
    else:
        message = _("{percent} higher") if direction == "up" else _("{percent} lower")
        text = message.format(percent=format_percent(abs(ratio - 1)))
    look, arrow = ("danger", "▲") if direction == "up" else ("good", "▼")
    return format_html(
        '<span class="badge shift {}"><span aria-hidden="true">{}</span> {}</span>',
        look,
        arrow,
        text,
    )


@register.simple_tag
def judged_likelihood(risk: OutcomeRisk, matrix: Matrix) -> str:
    return label_of(matrix.likelihoods, risk.likelihood)


@dataclass(frozen=True)
class Marker:
    """`number` is the outcome's place in the table beside the matrix."""

    number: int
    name: str
    side: str


@register.simple_tag
def marked_matrix(effect: WhatIfEffect) -> dict[str, Any]:
    """The matrix's rows, each cell with its markers, and the outcomes that have no cell."""
    markers: dict[tuple[str, str], list[Marker]] = defaultdict(list)
    unplaced = []
    for number, outcome in enumerate(effect.outcomes, 1):
        sides = {"before": outcome.before, "after": outcome.after}
        cells = {s: (r.likelihood, r.worst_severity) for s, r in sides.items() if r and r.harmful}
        if not all(map(all, cells.values())):
            unplaced.append(outcome.name)
        if len(cells) == len(sides) and cells["before"] == cells["after"]:
            cells = {"both": cells["after"]}
        for side, cell in cells.items():
            markers[cell].append(Marker(number, outcome.name, side))
    matrix = effect.after.matrix
    rows = []
    for row in matrix.likelihoods:
        line = [
            ({"look": class_style(risk_class, matrix)}, markers[row.code, severity.code])
            for severity, risk_class in zip(matrix.severities, row.classes, strict=True)
        ]
        rows.append(({"label": _(row.label), "band": band_label(matrix, row)}, line))
    return {
        "severities": [_(s.label) for s in matrix.severities],
        "rows": rows,
        "unplaced": unplaced,
    }
