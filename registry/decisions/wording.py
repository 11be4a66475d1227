"""How money, totals and SILs read, on pages and in reports."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context

from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from registry.decisions.totals import COUNTED, Caveat, Total
from registry.diagrams.numbers import format_frequency, format_number

HIGHEST_SIL = 4


def format_money(amount: float | None, currency: str = "") -> str:
    """9,283.5 or 1,336,800. Nothing is rounded to 0 that is not."""
    if amount is None:
        return _("not known")
    if amount and not 0.1 <= abs(amount) < 1e15:
        text = format_number(amount)
    else:
        marks = {".": get_format("DECIMAL_SEPARATOR"), ",": get_format("THOUSAND_SEPARATOR")}
        text = f"{amount:,.2f}".rstrip("0").rstrip(".").translate(str.maketrans(marks))
    return f"{text}\N{NO-BREAK SPACE}{currency}" if currency else text


def format_total(total: Total, write: Callable[[float], str] = format_frequency) -> str:
    """To two digits. Limits are rounded outward, so that they stay limits."""
    if total.lower is None or total.upper is None:
        return _("not known")
    if total.value is not None:
        return write(_two_digits(total.value, ROUND_HALF_UP))
    lower = write(_two_digits(total.lower, ROUND_FLOOR))
    if not total.complete:
        return _("at least {frequency}").format(frequency=lower) if total.lower else _("not known")
    upper = write(_two_digits(total.upper, ROUND_CEILING))
    return _("between {lower} and {upper}").format(lower=lower, upper=upper)


def _two_digits(value: float, rounding: str) -> float:
    return float(Context(prec=2, rounding=rounding).create_decimal(f"{value:.12e}"))


def caveat_lines(total: Total, *, brief: bool = False) -> list[str]:
    """`brief` omits why something was left out: the figure itself then reads "at least"."""
    counts = {
        str(Caveat(key).label): len(codes)
        for key, codes in total.caveats.items()
        if key in COUNTED or not brief
    }
    return [
        ngettext("{count} hazard: {caveat}", "{count} hazards: {caveat}", count).format(
            count=count, caveat=caveat
        )
        for caveat, count in counts.items()
    ]


def format_required_pfd(pfd: float) -> str:
    """Rounded down, so that a layer with this PFD does meet the target."""
    return format_number(_two_digits(pfd, ROUND_FLOOR))


def format_risk_reduction(factor: float) -> str:
    """Rounded up, so that 100.4 does not read as the 100 of a lower SIL."""
    up = Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(factor))
    return format_number(float(up), 3)


def format_sil(sil: int | None) -> str:
    if sil is None:
        return _("not known")
    if sil > HIGHEST_SIL:
        return _("beyond SIL 4")
    return _("SIL {level}").format(level=sil) if sil else _("no SIL")
