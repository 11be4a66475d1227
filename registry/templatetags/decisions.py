"""Money, totals and verdicts on pages."""

from functools import partial

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from registry.decisions.alarp import Verdict
from registry.decisions.lopa import Requirement
from registry.decisions.totals import FnPoint, Total
from registry.formatting import amounts, numbers
from registry.models import OutcomeRisk
from registry.templatetags.figures import frequency, frequency_at_most, target_frequency

register = template.Library()
register.filter("risk_reduction", numbers.format_risk_reduction)
register.filter("required_pfd", numbers.format_required_pfd)
register.filter("sil", numbers.format_sil)
register.filter("caveat_lines", Total.caveat_lines)

_VERDICT_STYLES = {
    Verdict.INTOLERABLE: "danger",
    Verdict.REQUIRED: "caution",
    Verdict.UNDECIDED: "unknown",
}


@register.filter
def money(amount: float | None, currency: str = "") -> SafeString:
    style = "not-known" if amount is None else "nowrap"
    return format_html('<span class="{}">{}</span>', style, numbers.format_money(amount, currency))


@register.simple_tag
def money_at_least(amount: float | None, currency: str, is_partial: bool) -> str:
    """If `is_partial`, the amount is the part that is known."""
    if amount is None or not is_partial:
        return money(amount, currency)
    to_cents = len(str(int(amount))) + 2 if 1 <= amount < 1e15 else 2
    text = amounts.format_at_least(
        amount, partial(numbers.format_money, currency=currency), to_cents
    )
    return format_html('<span class="bounded">{}</span>', text)


@register.filter
def times(one: float, other: float) -> float:
    return one * other


@register.filter
def required_frequency(requirement: Requirement) -> SafeString:
    bounds = {"frequency_bounds": requirement.bounds} if requirement.bounds else {}
    return target_frequency({"frequency": requirement.frequency, **bounds})


@register.filter
def outcome_frequency(risk: OutcomeRisk | None) -> str:
    if risk is None:
        return "–"
    if risk.bound and risk.frequency is not None:
        return frequency_at_most(risk.frequency)
    return frequency(risk.frequency)


@register.filter
def fn_frequency(point: FnPoint) -> SafeString:
    exact = point.upper if point.lower == point.upper else None
    return target_frequency({"frequency": exact, "frequency_bounds": vars(point)})


@register.simple_tag
def total(amount: Total, currency: str | None = None, *, brief: bool = False) -> SafeString:
    """A frequency, or money if there is a currency, with its caveats below."""
    if currency is None:
        text = amounts.format_amount(amount)
    else:
        text = amounts.format_amount(amount, partial(numbers.format_money, currency=currency))
    if not (amount.outcomes or amount.caveats):
        text = "–"
    style = "not-known" if not amount.lower else "bounded"
    notes = ((line,) for line in amount.caveat_lines(brief=brief))
    return format_html(
        '<span class="total {}">{}</span>{}',
        style if amount.value is None else "nowrap",
        text,
        format_html_join("", ' <span class="note block caveat">{}</span>', notes),
    )


@register.simple_tag
def verdict_badge(verdict: Verdict) -> SafeString:
    style = _VERDICT_STYLES.get(verdict, "")
    return format_html('<span class="badge {}">{}</span>', style, verdict.label)
