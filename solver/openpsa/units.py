"""Units of time. Everything is converted to hours, and a number without a unit is in hours."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from solver.errors import suggestion
from solver.language import _
from solver.openpsa.laws import BadArgument
from solver.openpsa.terms import Term, Uncertain, operate, point
from solver.quantities import HOURS_PER_YEAR

# The power of time in each unit, and the hours in its unit of time.
UNITS: dict[str, tuple[int, float]] = {
    "hours": (1, 1.0),
    "hours-1": (-1, 1.0),
    "years": (1, HOURS_PER_YEAR),
    "years-1": (-1, HOURS_PER_YEAR),
    "fit": (-1, 1e9),
    **dict.fromkeys(("bool", "int", "float", "demands"), (0, 1.0)),
}
_CONVERSION_FACTORS = (8760.0, 8766.0, 365.0, 365.25, 1e9)
_ALIKE = {"add", "sub", "min", "max", "mean", "mod", "eq", "df", "lt", "gt", "leq", "geq"}
_KEEPING = {"add", "sub", "min", "max", "mean", "mod", "neg", "abs"}
_SPREADS = {"uniform-deviate", "normal-deviate", "lognormal-deviate", "histogram"}
# The power of time that each argument of a law has, by the number of arguments.
_LAW_POWERS = {
    ("exponential", 2): (-1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("periodic-test", 4): (-1, 1, 1, 1),
    ("periodic-test", 5): (-1, -1, 1, 1, 1),
    ("periodic-test", 11): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}


class Measure(NamedTuple):
    """A term in hours to the `power`.

    It is `converted` if we changed its number to get there, and scaled `by_hand` if the file
    seems to do such a conversion itself. `law` holds the name and arguments of a built-in.
    """

    term: Term
    power: float = 0
    converted: bool = False
    by_hand: bool = False
    law: tuple[str, tuple[Term, ...]] | None = None


def _twice_converted() -> BadArgument:
    return BadArgument(
        _(
            "It seems to convert a unit by hand, but declared units are converted already. "
            "Remove the conversion, or the unit."
        )
    )


def _mixed() -> BadArgument:
    return BadArgument(
        _(
            "The units do not fit: a value in years, per year or in fit stands where another "
            "unit belongs. Give each rate and time in it a unit, or none of them."
        )
    )


def declared(measure: Measure, unit: str | None) -> Measure:
    """The value of a parameter that is declared with `unit`."""
    if unit is None:
        return measure
    if unit not in UNITS:
        message = _("The unit '{unit}' is not known.").format(unit=unit[:40])
        raise BadArgument(message + suggestion(unit, UNITS))
    power, hours = UNITS[unit]
    if measure.power and power:
        if measure.by_hand and hours != 1:
            raise _twice_converted()
        if measure.power != power and (measure.converted or hours != 1):
            raise _mixed()
        return measure._replace(power=power)
    if hours == 1:
        return expect(measure, power)._replace(power=power)
    return Measure(operate("mul" if power > 0 else "div", measure.term, hours), power, True)


def expect(measure: Measure, power: float) -> Measure:
    if measure.converted and measure.power != power:
        raise _mixed()
    return measure


def per_year(measure: Measure) -> Term:
    """A frequency, which unlike a rate is per year unless it has a unit."""
    if measure.power == 0 or (measure.power == -1 and measure.by_hand):
        return measure.term
    if measure.power != -1:
        raise _mixed()
    yearly = measure.term * HOURS_PER_YEAR
    return yearly if isinstance(yearly, Uncertain) else float(f"{yearly:.15g}")


def combined(tag: str, term: Term, arguments: Sequence[Measure]) -> Measure:
    """`term`, the result of `tag` on `arguments`, with its unit."""
    powers = [argument.power for argument in arguments]
    if not any(powers):
        return Measure(term)
    converted = any(argument.converted for argument in arguments)
    by_hand = any(argument.by_hand for argument in arguments)
    power: float = 0
    if tag in {"mul", "div"}:
        power = sum(powers) if tag == "mul" else powers[0] - sum(powers[1:])
        by_hand = by_hand or any(map(_is_conversion_factor, arguments))
        if by_hand and converted:
            raise _twice_converted()
    elif tag in {"pow", "sqrt"}:
        power = powers[0] * (0.5 if tag == "sqrt" else point(arguments[1].term))
    elif tag in _ALIKE:
        common = next(filter(None, powers))
        if converted and any(a.power != common and a.term != 0 for a in arguments):
            raise _mixed()
        power = common if tag in _KEEPING else 0
    elif tag in _KEEPING or tag in _SPREADS or tag == "gamma-deviate":
        power = _power_of_spread(tag, arguments)
    else:
        wanted = _LAW_POWERS.get((tag, len(arguments)), (0,) * len(arguments))
        for argument, wanted_power in zip(arguments, wanted, strict=True):
            expect(argument, wanted_power)
    return Measure(term, power, converted and bool(power), by_hand and bool(power))


def _power_of_spread(tag: str, arguments: Sequence[Measure]) -> float:
    """Of a sign change or a deviate. Only some arguments of a deviate have its unit."""
    if tag == "histogram":
        carriers = [arguments[0], *arguments[1::2]]
    elif tag == "gamma-deviate":
        carriers = [arguments[1]]
    elif tag == "lognormal-deviate":
        carriers = [arguments[0]] if len(arguments) == 3 else []
    else:
        carriers = list(arguments)
    power = next((carrier.power for carrier in carriers if carrier.power), 0)
    if any(argument.converted for argument in arguments) and (
        not power or any(carrier.power != power and carrier.term != 0 for carrier in carriers)
    ):
        raise _mixed()
    return power


def _is_conversion_factor(measure: Measure) -> bool:
    value = point(measure.term)
    return not measure.power and any(
        math.isclose(value, factor) or math.isclose(value, 1 / factor, rel_tol=1e-3)
        for factor in _CONVERSION_FACTORS
    )
