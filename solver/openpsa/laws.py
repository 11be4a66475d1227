"""The built-in reliability laws and random deviates. Times are in hours."""

import math
from collections.abc import Callable
from itertools import accumulate, pairwise
from statistics import NormalDist

from solver.language import _
from solver.openpsa.terms import Term, Uncertain, fixed, operate, point

_Z_95 = NormalDist().inv_cdf(0.95)

# The chances of being available, failed unnoticed, and under repair.
_State = tuple[Term, ...]
_Transition = tuple[_State, ...]


class BadArgument(Exception):
    """Its argument says which rule was broken."""


def _not_negative(*terms: Term) -> None:
    if any(point(term) < 0 for term in terms):
        raise BadArgument(_("Its rates, times and weights must not be negative."))


def _positive(what: str, *terms: Term) -> None:
    if any(point(term) <= 0 for term in terms):
        raise BadArgument(_("Its {what} must be greater than 0.").format(what=what))


def _probabilities(*terms: Term) -> None:
    if not all(0 <= point(term) <= 1 for term in terms):
        raise BadArgument(_("Its probabilities must be between 0 and 1."))


def exponential(rate: Term, time: Term) -> Term:
    _not_negative(rate, time)
    return 0.0 - operate("expm1", -(rate * time))


def glm(on_demand: Term, rate: Term, repair_rate: Term, time: Term) -> Term:
    _not_negative(rate, repair_rate, time)
    _probabilities(on_demand)
    total = rate + repair_rate
    if total == 0:
        return on_demand
    return on_demand * operate("exp", -(total * time)) + rate / total * exponential(total, time)


def weibull(scale: Term, shape: Term, shift: Term, time: Term) -> Term:
    _positive(_("scale and shape"), scale, shape)
    _not_negative(shift, time)
    return exponential(operate("pow", operate("max", 0.0, time - shift) / scale, shape), 1.0)


def periodic_test(*arguments: Term) -> Term:
    """The unavailability at an instant, not its mean over the interval."""
    _not_negative(*arguments)
    if len(arguments) == 4:
        rate, interval, first, time = arguments[0], *map(fixed, arguments[1:])
        _positive(_("test interval"), interval)
        if time <= first:
            return exponential(rate, time)
        return exponential(rate, _cycles(time - first, interval)[1] or interval)
    if len(arguments) == 5:
        rate, repair_rate, every, start, until = arguments
        arguments = (rate, rate, repair_rate, every, start, 0.0, 0.0, 1.0, 1.0, 0.0, until)
    return _tested_and_repaired(*arguments)


def _cycles(time: float, interval: float) -> tuple[int, float]:
    count = int(time / interval)
    return count, max(0.0, time - count * interval)


def _tested_and_repaired(
    rate: Term,
    rate_in_test: Term,
    repair_rate: Term,
    every: Term,
    start: Term,
    broken_by_test: Term,
    lasting: Term,
    available_in_test: Term,
    detected: Term,
    bad_restart: Term,
    until: Term,
) -> Term:
    interval, first, duration, time = map(fixed, (every, start, lasting, until))
    _positive(_("test interval"), interval)
    _probabilities(broken_by_test, detected, bad_restart)
    if duration > interval:
        raise BadArgument(_("A test cannot last longer than the test interval."))
    if time <= first:
        return exponential(rate, time)

    def after_repair(hours: float) -> _State:
        repaired, failed = exponential(repair_rate, hours), exponential(rate, hours)
        if point(rate) == point(repair_rate):
            failed_again = failed - (1 - failed) * (fixed(rate) + fixed(repair_rate)) / 2 * hours
        else:
            failed_again = (rate * repaired - repair_rate * failed) / (rate - repair_rate)
        hidden = repaired * bad_restart + (1 - bad_restart) * failed_again
        return repaired - hidden, hidden, 1 - repaired

    def testing(hours: float) -> _Transition:
        broken = broken_by_test + (1 - broken_by_test) * exponential(rate_in_test, hours)
        from_available = (1 - broken, broken * (1 - detected), broken * detected)
        return from_available, (0.0, 1 - detected, detected), after_repair(hours)

    def waiting(hours: float) -> _Transition:
        failed = exponential(rate, hours)
        return (1 - failed, failed, 0.0), (0.0, 1.0, 0.0), after_repair(hours)

    count, since_test = _cycles(time - first, interval)
    state = waiting(first)[0]
    cycle = tuple(_step(row, waiting(interval - duration)) for row in testing(duration))
    while count:
        if count & 1:
            state = _step(state, cycle)
        cycle = tuple(_step(row, cycle) for row in cycle)
        count >>= 1
    if since_test > duration:
        state = _step(_step(state, testing(duration)), waiting(since_test - duration))
    elif fixed(available_in_test):
        state = _step(state, testing(since_test))
    else:
        # Only what comes back from repair during the test is available.
        return 1 - state[2] * after_repair(since_test)[0]
    return state[1] + state[2]


def _step(state: _State, transition: _Transition) -> _State:
    return tuple(
        operate("add", *(chance * row[to] for chance, row in zip(state, transition, strict=True)))
        for to in range(3)
    )


def _uniform(low: float, high: float) -> Term:
    if low > high:
        raise BadArgument(_("Its lower bound must not be above its upper bound."))
    distribution = {"type": "uniform", "low": low, "high": high}
    return low if low == high else Uncertain((low + high) / 2, distribution)


def _normal(mean: float, deviation: float) -> Term:
    _positive(_("standard deviation"), deviation)
    return Uncertain(mean, {"type": "normal", "standard_deviation": deviation})


def _lognormal(first: float, second: float, level: float | None = None) -> Term:
    if level is None:
        _positive(_("standard deviation"), second)
        mean, error_factor = math.exp(first + second**2 / 2), math.exp(_Z_95 * second)
    else:
        if second < 1 or not 0.5 < level < 1:
            raise BadArgument(_("It needs an error factor of 1 or more, at a level of 0.5 to 1."))
        mean, error_factor = first, second ** (_Z_95 / NormalDist().inv_cdf(level))
    _positive(_("mean"), mean)
    if error_factor > 1e6:
        raise BadArgument(_("Its error factor is above 1,000,000."))
    return Uncertain(mean, {"type": "lognormal", "error_factor": error_factor})


def _gamma(shape: float, scale: float) -> Term:
    _positive(_("scale and shape"), shape, scale)
    return Uncertain(shape * scale, {"type": "gamma", "shape": shape})


def _beta(alpha: float, beta: float) -> Term:
    _positive(_("shapes"), alpha, beta)
    return Uncertain(alpha / (alpha + beta), {"type": "beta", "alpha": alpha, "beta": beta})


def _histogram(lowest: float, *bins: float) -> Term:
    """The inverse distribution function of a uniform draw, whose point value gives the mean."""
    spans, weights = list(pairwise([lowest, *bins[::2]])), bins[1::2]
    _not_negative(*weights)
    _positive(_("total weight"), sum(weights))
    if any(low >= high for low, high in spans):
        raise BadArgument(_("Its bounds must increase."))
    total = math.fsum(weights)
    filled = [
        (*span, weight / total) for span, weight in zip(spans, weights, strict=True) if weight
    ]
    if any(before[1] != after[0] for before, after in pairwise(filled)):
        raise BadArgument(_("An empty bin between two others is not supported."))
    mean = math.fsum((low + high) / 2 * share for low, high, share in filled)
    rank = sum(share * min(1, max(0, (mean - low) / (high - low))) for low, high, share in filled)
    draw = Uncertain(rank, {"type": "uniform", "low": 0.0, "high": 1.0})
    starts = accumulate((share for _low, _high, share in filled), initial=0.0)
    parts = [
        operate("min", share, operate("max", 0.0, draw - start)) * ((high - low) / share)
        for (low, high, share), start in zip(filled, starts, strict=False)
    ]
    return operate("add", filled[0][0], *parts)


DEVIATES: dict[str, Callable[..., Term]] = {
    "uniform-deviate": _uniform,
    "normal-deviate": _normal,
    "lognormal-deviate": _lognormal,
    "gamma-deviate": _gamma,
    "beta-deviate": _beta,
    "histogram": _histogram,
}
LAWS: dict[str, Callable[..., Term]] = {
    "exponential": exponential,
    "GLM": glm,
    "Weibull": weibull,
    "periodic-test": periodic_test,
}
