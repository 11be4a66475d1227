"""How numbers read on pages, in diagrams and in reports. `None` is "not known", never 0."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from django.utils.formats import get_format
from django.utils.translation import gettext as _

from solver.quantities import significant

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-2, 6)
# Further digits are the rounding noise of floating point.
_TRUSTED_DIGITS = 13
_HIGHEST_SIL = 4


def round_nearest(value: float, digits: int = 2) -> float:
    return float(_round(value, digits))


def round_down(value: float, digits: int = 2) -> float:
    return float(_round(value, digits, ROUND_FLOOR))


def round_up(value: float, digits: int = 2) -> float:
    return float(_round(value, digits, ROUND_CEILING))


def format_number(value: float | None, digits: int = 2) -> str:
    """0.05, 120 or 2.5×10⁻⁵, to `digits` significant digits."""
    if value is None:
        return _("not known")
    return _format_decimal(_round(value, digits))


def format_probability(value: float | None, digits: int = 2) -> str:
    """As `format_number`, but 0.9996 keeps the digits that tell it from certainty."""
    if value is None:
        return _("not known")
    return _format_decimal(_round_short_of(1, _round(value, _TRUSTED_DIGITS), digits))


def format_frequency(value: float | None, digits: int = 2) -> str:
    """2.5×10⁻⁵ /yr."""
    if value is None:
        return _("not known")
    return with_unit(format_number(value, digits))


def format_value(value: float | None, basis: str, digits: int = 2) -> str:
    """A result's value, with the unit of its basis: "frequency" or "probability"."""
    if value is None or basis == "frequency":
        return format_frequency(value, digits)
    return with_unit(format_probability(value, digits), basis)


def format_return_period(frequency: float | None) -> str:
    """As in "about once in 40,000 years". Empty where the frequency is 0 or not known."""
    if not frequency:
        return ""
    times = _round(frequency, 2)
    if times > 1:
        return _("about {times} times a year").format(times=_format_decimal(times))
    years = Context(prec=2, rounding=ROUND_HALF_UP).divide(1, Decimal(repr(frequency)))
    if years == 1:
        return _("about once a year")
    if 6 <= years.adjusted() < 9:
        millions = _format_plain(years.scaleb(-6))
        return _("about once in {millions} million years").format(millions=millions)
    return _("about once in {years} years").format(years=_format_decimal(years))


def format_percent(fraction: float | None, digits: int = 2) -> str:
    """0.6 as 60%. Nothing is rounded to 0% or 100% that is not."""
    if fraction is None:
        return _("not known")
    percent = _round(fraction, _TRUSTED_DIGITS).scaleb(2)
    if 0 < percent < Decimal("0.01"):
        text = "<" + _format_plain(Decimal("0.01"))
    elif Decimal("99.99") < percent < 100:
        text = ">" + _format_plain(Decimal("99.99"))
    else:
        text = _format_decimal(_round_short_of(100, percent, digits))
    return _("{number}%").format(number=text)


def format_count(count: int | None) -> str:
    """Exact up to a thousand million millions, and "about 8.2×10²⁰" from there."""
    if count is None:
        return _("not known")
    if count < 10**15:
        return _format_plain(Decimal(count))
    return _("about {number}").format(number=_format_decimal(Context(prec=2).create_decimal(count)))


def format_money(amount: float | None, currency: str = "") -> str:
    """9,283.5 or 1,336,800. Nothing is rounded to 0 that is not."""
    if amount is None:
        return _("not known")
    plain = not amount or 0.1 <= abs(amount) < 1e15
    text = _format_plain(Decimal(f"{amount:.2f}")) if plain else format_number(amount)
    return f"{text}\N{NO-BREAK SPACE}{currency}" if currency else text


def format_required_pfd(pfd: float) -> str:
    """Rounded down, so that a layer with this PFD does meet the target."""
    return format_number(round_down(significant(pfd)))


def format_risk_reduction(factor: float) -> str:
    """Rounded up, so that 100.4 does not read as the 100 of a lower SIL."""
    return format_number(round_up(factor, 3), 3)


def format_sil(sil: int | None) -> str:
    if sil is None:
        return _("not known")
    if sil > _HIGHEST_SIL:
        return _("beyond SIL 4")
    return _("SIL {level}").format(level=sil) if sil else _("no SIL")


def format_duration(hours: float, up: bool = False) -> str:
    """Rounded down, unless `up`."""
    whole = math.ceil if up else math.floor
    if hours < 1:
        return _("{number} min").format(number=whole(hours * 60))
    days, rest = divmod(whole(hours), 24)
    if days < 4:
        return _("{number} h").format(number=whole(hours))
    if rest and days < 30:
        return _("{days} days and {hours} h").format(days=days, hours=rest)
    return _("{number} days").format(number=format_count(whole(hours / 24)))


def signed(number: int) -> str:
    return str(number).replace("-", "\N{MINUS SIGN}")


def with_unit(number: str, basis: str = "frequency") -> str:
    if basis == "frequency":
        return _("{number} /yr").format(number=number)
    return _("{number} /demand").format(number=number)


def _round(value: float, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    return Context(prec=digits, rounding=rounding).create_decimal(repr(value))


def _round_short_of(limit: int, value: Decimal, digits: int) -> Decimal:
    while True:
        rounded = Context(prec=digits, rounding=ROUND_HALF_UP).create_decimal(value)
        if rounded != limit or value >= limit:
            return rounded
        digits += 1


def _format_decimal(number: Decimal) -> str:
    if not number.is_finite():
        return _("not known") if number.is_nan() else "∞"
    if not number:
        return "0"
    exponent = number.adjusted()
    if exponent in _PLAIN_EXPONENTS:
        return _format_plain(number)
    return f"{_format_plain(number.scaleb(-exponent))}×10{str(exponent).translate(_SUPERSCRIPTS)}"


def _format_plain(number: Decimal) -> str:
    marks = {ord("."): get_format("DECIMAL_SEPARATOR"), ord(","): get_format("THOUSAND_SEPARATOR")}
    return f"{number.normalize():,f}".translate(marks)
