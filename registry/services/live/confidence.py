"""Exact two-sided confidence intervals for counts of failures."""

import math
from collections.abc import Callable
from functools import lru_cache

CONFIDENCE = 0.9


@lru_cache(maxsize=1000)
def poisson_interval(count: int, confidence: float = CONFIDENCE) -> tuple[float, float]:
    """For the expected count. The same as χ²(α/2, 2k)/2 and χ²(1 - α/2, 2k + 2)/2."""

    def at_most(k: int, mean: float) -> float:
        terms = (i * math.log(mean) - mean - math.lgamma(i + 1) for i in range(k + 1))
        return math.fsum(map(math.exp, terms))

    tail, highest = (1 - confidence) / 2, 10.0 * count + 50
    lower = _bisect(lambda mean: at_most(count - 1, mean), 1 - tail, highest) if count else 0.0
    return lower, _bisect(lambda mean: at_most(count, mean), tail, highest)


@lru_cache(maxsize=1000)
def binomial_interval(
    count: int, trials: int, confidence: float = CONFIDENCE
) -> tuple[float, float]:
    """Clopper and Pearson's, for the probability per trial."""
    ways = [
        math.lgamma(trials + 1) - math.lgamma(i + 1) - math.lgamma(trials - i + 1)
        for i in range(count + 1)
    ]

    def at_most(k: int, p: float) -> float:
        terms = (ways[i] + i * math.log(p) + (trials - i) * math.log1p(-p) for i in range(k + 1))
        return math.fsum(map(math.exp, terms))

    tail = (1 - confidence) / 2
    lower = _bisect(lambda p: at_most(count - 1, p), 1 - tail, 1.0) if count else 0.0
    return lower, _bisect(lambda p: at_most(count, p), tail, 1.0) if count < trials else 1.0


def _bisect(decreasing: Callable[[float], float], level: float, highest: float) -> float:
    low, high = 0.0, highest
    while high - low > 1e-12 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if decreasing(middle) > level else (low, middle)
    return high
