"""How numbers read on pages, in diagrams and in reports. `None` is "not known", never 0."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from typing import Any

from django.utils.formats import get_format
from django.utils.translation import gettext as _

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-2, 6)
# Further digits are the rounding noise of floating point.
_TRUSTED_DIGITS = 13


def format_number(value: float | None, digits: int = 2) -> str:
    """0.05, 120 or 2.5×10⁻⁵, to `digits` significant digits."""
    if value is None:
        return _("not known")
    return _write(_round(value, digits))


def format_probability(value: float | None, digits: int = 2) -> str:
    """As `format_number`, but 0.9996 keeps the digits that tell it from certainty."""
    if value is None:
        return _("not known")
    return _write(_round_short_of(1, _round(value, _TRUSTED_DIGITS), digits))


def format_frequency(value: float | None, digits: int = 2) -> str:
    """2.5×10⁻⁵ /yr."""
    if value is None:
        return _("not known")
    return _per_year(format_number(value, digits))


def format_value(value: float | None, basis: str, digits: int = 2) -> str:
    """A result's value, with the unit of its basis: "frequency" or "probability"."""
    if value is None or basis == "frequency":
        return format_frequency(value, digits)
    return _per_demand(format_probability(value, digits))


def format_bounds(bounds: Mapping[str, Any], basis: str, digits: int = 2) -> str:
    """Guaranteed limits, rounded outward so that they stay guaranteed."""
    text = _("between {lower} and {upper}").format(
        lower=_write(_round(bounds["lower"], digits, ROUND_FLOOR)),
        upper=_write(_round(bounds["upper"], digits, ROUND_CEILING)),
    )
    with_unit = _per_year(text) if basis == "frequency" else _per_demand(text)
    return _("{range} (bounds)").format(range=with_unit)


def format_upper_bound(frequency: float, digits: int = 2) -> str:
    """A frequency of which only the upper limit is known, rounded up."""
    limit = _per_year(_write(_round(frequency, digits, ROUND_CEILING)))
    return _("at most {frequency}").format(frequency=limit)


def format_figure(figure: Mapping[str, Any], basis: str, digits: int = 2) -> str:
    """The `value` of any part of a result, or its `bounds` where there is no exact value."""
    if figure.get("value") is None and figure.get("bounds"):
        return format_bounds(figure["bounds"], basis, digits)
    return format_value(figure.get("value"), basis, digits)


def format_target_frequency(target: Mapping[str, Any], digits: int = 2) -> str:
    """The `frequency` of the top event or an outcome, or its `frequency_bounds`."""
    if target.get("frequency") is None and target.get("frequency_bounds"):
        return format_bounds(target["frequency_bounds"], "frequency", digits)
    return format_frequency(target.get("frequency"), digits)


def format_return_period(frequency: float | None) -> str:
    """As in "about once in 40,000 years". Empty where the frequency is 0 or not known."""
    if not frequency:
        return ""
    times = _round(frequency, 2)
    if times > 1:
        return _("about {times} times a year").format(times=_write(times))
    years = Context(prec=2, rounding=ROUND_HALF_UP).divide(1, Decimal(repr(frequency)))
    if years == 1:
        return _("about once a year")
    if 6 <= years.adjusted() < 9:
        millions = _plain(years.scaleb(-6))
        return _("about once in {millions} million years").format(millions=millions)
    return _("about once in {years} years").format(years=_write(years))


def format_percent(fraction: float | None, digits: int = 2) -> str:
    """0.6 as 60%. Nothing is rounded to 0% or 100% that is not."""
    if fraction is None:
        return _("not known")
    percent = _round(fraction, _TRUSTED_DIGITS).scaleb(2)
    if 0 < percent < Decimal("0.01"):
        text = "<" + _plain(Decimal("0.01"))
    elif Decimal("99.99") < percent < 100:
        text = ">" + _plain(Decimal("99.99"))
    else:
        text = _write(_round_short_of(100, percent, digits))
    return _("{number}%").format(number=text)


def format_count(count: int | None) -> str:
    """Exact up to a thousand million millions, and "about 8.2×10²⁰" from there."""
    if count is None:
        return _("not known")
    if count < 10**15:
        return _plain(Decimal(count))
    return _("about {number}").format(number=_write(Context(prec=2).create_decimal(count)))


def _per_year(number: str) -> str:
    return _("{number} /yr").format(number=number)


def _per_demand(number: str) -> str:
    return _("{number} /demand").format(number=number)


def _round(value: float, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    return Context(prec=digits, rounding=rounding).create_decimal(repr(value))


def _round_short_of(limit: int, value: Decimal, digits: int) -> Decimal:
    while True:
        rounded = Context(prec=digits, rounding=ROUND_HALF_UP).create_decimal(value)
        if rounded != limit or value >= limit:
            return rounded
        digits += 1


def _write(number: Decimal) -> str:
    if not number.is_finite():
        return _("not known") if number.is_nan() else "∞"
    if not number:
        return "0"
    exponent = number.adjusted()
    if exponent in _PLAIN_EXPONENTS:
        return _plain(number)
    return f"{_plain(number.scaleb(-exponent))}×10{str(exponent).translate(_SUPERSCRIPTS)}"


def _plain(number: Decimal) -> str:
    marks = {ord("."): get_format("DECIMAL_SEPARATOR"), ord(","): get_format("THOUSAND_SEPARATOR")}
    return f"{number.normalize():,f}".translate(marks)
