"""Draws from, and percentiles of, the distribution of one number."""

import hashlib
import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from solver.engine.circuit import Floats
from solver.fields import Distribution

_Z95 = NormalDist().inv_cdf(0.95)
# Beta and gamma have no closed form for percentiles; this many draws give them to about 1%.
_PERCENTILE_DRAWS = 200_000


def stream(seed: int, code: str) -> np.random.Generator:
    """Each input has its own stream, so that changing one leaves the others' draws alone."""
    digest = hashlib.sha256(code.encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:8], "big")])


def draw(
    distribution: Distribution, number: float, generator: np.random.Generator, count: int
) -> Floats:
    d = distribution
    low, high = d.low or 0.0, d.high or 0.0
    match d.type:
        case "lognormal":
            sigma = math.log(d.error_factor or 1.0) / _Z95
            return number * generator.lognormal(-(sigma**2) / 2, sigma, count)
        case "normal":
            return generator.normal(number, d.standard_deviation or 0.0, count)
        case "gamma":
            return generator.gamma(d.shape or 1.0, number / (d.shape or 1.0), count)
        case "beta":
            return generator.beta(d.alpha or 1.0, d.beta or 1.0, count)
        case "uniform":
            return generator.uniform(low, high, count)
        case "triangular":
            return generator.triangular(low, number, high, count)


def percentiles(distribution: Distribution, number: float) -> tuple[float, float]:
    """The 5th and the 95th."""
    d = distribution
    if d.error_factor is not None:
        median = number * math.exp(-((math.log(d.error_factor) / _Z95) ** 2) / 2)
        return median / d.error_factor, median * d.error_factor
    if d.standard_deviation is not None:
        return number - _Z95 * d.standard_deviation, number + _Z95 * d.standard_deviation
    if d.low is None or d.high is None:
        lower, upper = _sampled_percentiles(d)
        return (lower * number, upper * number) if d.type == "gamma" else (lower, upper)
    width = d.high - d.low
    if d.type == "uniform":
        return d.low + 0.05 * width, d.high - 0.05 * width
    peak = (number - d.low) / width
    return d.low + width * _triangular(0.05, peak), d.low + width * _triangular(0.95, peak)


def _triangular(share: float, peak: float) -> float:
    return math.sqrt(share * peak) if share < peak else 1 - math.sqrt((1 - share) * (1 - peak))


@lru_cache(maxsize=1024)
def _sampled_percentiles(distribution: Distribution) -> tuple[float, float]:
    draws = draw(distribution, 1.0, np.random.default_rng(0), _PERCENTILE_DRAWS)
    lower, upper = np.quantile(draws, [0.05, 0.95])
    return float(lower), float(upper)
