"""Numbers and risk classes on pages. Unknown, bounded and old values are marked."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from registry.formatting import amounts, numbers
from registry.formatting.risk_classes import caveats, class_style
from registry.matrix import Matrix
from registry.models import Assessment, OutcomeRisk, RiskClass, SolveStatus

register = template.Library()
register.filter("round_down", numbers.round_down)
register.filter("round_up", numbers.round_up)
register.filter("count", numbers.format_count)
register.filter("return_period", numbers.format_return_period)


def _number_html(text: str, value: float | None, bounded: bool = False) -> SafeString:
    if bounded:
        return format_html('<span class="bounded">{}</span>', text)
    if value is None:
        return format_html('<span class="not-known">{}</span>', text)
    return format_html('<data class="nowrap" value="{0}" title="{0}">{1}</data>', repr(value), text)


@register.filter
def number(value: float | None, digits: int = 2) -> SafeString:
    return _number_html(numbers.format_number(value, digits), value)


@register.filter
def excess(factor: float) -> SafeString:
    """A factor above 1, with the digits that it takes not to read as 1."""
    digits = next((n for n in range(2, 13) if float(f"{factor:.{n}g}") > 1), 13)
    return number(factor, digits)


@register.filter
def probability(value: float | None) -> SafeString:
    return _number_html(numbers.format_probability(value), value)


@register.filter
def percent(value: float | None) -> SafeString:
    return _number_html(numbers.format_percent(value), value)


@register.filter
def frequency(value: float | None) -> SafeString:
    return _number_html(numbers.format_frequency(value), value)


@register.filter
def frequency_at_most(value: float) -> SafeString:
    return _number_html(amounts.format_upper_bound(value), value, bounded=True)


@register.filter
def at_most(value: float) -> SafeString:
    return _number_html(amounts.format_at_most(value, numbers.format_number), value, bounded=True)


@register.simple_tag
def frequency_at_least(amount: float | None, partial: object) -> SafeString:
    """A frequency; if `partial`, the part of it that is known."""
    if amount is None or not partial:
        return frequency(amount)
    return _number_html(amounts.format_at_least(amount), amount, bounded=True)


@register.simple_tag
def value(amount: float | None, basis: str, digits: int = 2) -> SafeString:
    """A plain number with the unit of its basis."""
    return _number_html(numbers.format_value(amount, basis, digits), amount)


@register.simple_tag
def figure(part: Mapping[str, Any], basis: str, digits: int = 2) -> SafeString:
    """The value or the bounds of any part of a result."""
    bounded = part["value"] is None and "bounds" in part
    return _number_html(amounts.format_figure(part, basis, digits), part["value"], bounded)


@register.filter
def target_frequency(target: Mapping[str, Any]) -> SafeString:
    """The yearly frequency, or its bounds, of the top event or an outcome."""
    bounded = target["frequency"] is None and "frequency_bounds" in target
    return _number_html(amounts.format_target_frequency(target), target["frequency"], bounded)


@register.simple_tag
def bar(fraction: float | None) -> SafeString:
    """A bar for a share from 0 to 1. Put the number beside it."""
    width = f"{min(max(fraction or 0, 0), 1):.2%}"
    return format_html(
        '<svg class="bar" aria-hidden="true"><rect width="{}" height="100%"/></svg>', width
    )


@register.simple_tag
def tint(colour: str, opacity: str = "0.2") -> SafeString:
    """Colours its parent. The content security policy allows no style attribute for that."""
    return format_html(
        '<svg class="tint" aria-hidden="true">'
        '<rect width="100%" height="100%" fill="{}" fill-opacity="{}"/></svg>',
        colour,
        opacity,
    )


@register.simple_tag
def class_label(risk_class: str, matrix: Matrix | None = None) -> str:
    return class_style(risk_class, matrix).label


@register.simple_tag
def class_badge(risk_class: str, matrix: Matrix | None = None) -> SafeString:
    label, colour = class_style(risk_class, matrix)
    if risk_class == RiskClass.UNASSESSED:
        return format_html('<span class="badge unknown">{}</span>', label)
    return _coloured_badge(label, colour)


@lru_cache(maxsize=100)
def _coloured_badge(label: str, colour: str) -> SafeString:
    return format_html(
        '<span class="badge risk">{}<svg class="swatch" aria-hidden="true">'
        '<rect width="100%" height="100%" fill="{}"/></svg>{}</span>',
        tint(colour),
        colour,
        label,
    )


@register.simple_tag
def risk_badge(risk: Assessment | OutcomeRisk, matrix: Matrix) -> SafeString:
    """The class of a hazard or an outcome, with its caveats."""
    if isinstance(risk, Assessment) and risk.status != SolveStatus.SOLVED:
        return _unsolved_badge(risk, matrix)
    if isinstance(risk, OutcomeRisk) and not risk.harmful:
        return format_html('<span class="note nowrap">{}</span>', _("No harm"))
    badge = class_badge(risk.risk_class, matrix)
    if notes := caveats(risk):
        return format_html('{} <span class="note block">{}</span>', badge, ", ".join(notes))
    return badge


def _unsolved_badge(assessment: Assessment, matrix: Matrix) -> SafeString:
    if assessment.status == SolveStatus.PENDING:
        badge = format_html('<span class="badge info busy">{}</span>', _("Being solved"))
    else:
        badge = format_html('<span class="badge danger">✕ {}</span>', _("Not solved"))
    if not assessment.last_known_class:
        return badge
    was = _("out of date: {risk_class}").format(
        risk_class=class_style(assessment.last_known_class, matrix).label
    )
    return format_html('{} <span class="note block">{}</span>', badge, was)
