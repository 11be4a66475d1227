"""Reads a common-cause group."""

import math
from typing import Any

from solver.item_checks import MAX_GROUP_SIZE
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.expressions import Evaluator, blaming
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition
from solver.openpsa.terms import fixed
from solver.openpsa.units import Measure, expect

MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "alpha"}

_PARTS = ("members", "distribution", "factors", "factor")
_PHI_TOLERANCE = 1e-4


def read_group(
    group: Definition, size: int, evaluator: Evaluator
) -> tuple[dict[str, Any], Measure]:
    """The group's `model` and `factors`, and the probability of each member."""
    element = group.element
    model = markup.required(element, "model")
    if model not in MODELS:
        message = _("The model of {element} must be one of: {models}.")
        raise refusal(element, message, models=", ".join(MODELS))
    for part in markup.content(element):
        if part.tag not in _PARTS:
            raise markup.unsupported(part, _PARTS)
        markup.check_keys(part, ("level",) if part.tag == "factor" else ())
    distributions = element.findall("distribution")
    if size < 2 or len(distributions) != 1:
        raise refusal(element, _("{element} needs two or more members and one <distribution>."))
    if model != "beta-factor" and size > MAX_GROUP_SIZE:
        message = _("The {model} model takes at most {limit} members.")
        raise refusal(element, message, model=model, limit=MAX_GROUP_SIZE)
    probability = evaluator.evaluate(markup.only_child(distributions[0]), group.scope)
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors = _factors(group, range(lowest, size + 1), evaluator)
    if model == "phi-factor":
        factors, probability = _phi_as_alpha(element, factors, probability)
    elif model == "alpha-factor" and not any(factors):
        raise refusal(element, _("The alpha factors must not all be 0."))
    return {"model": MODELS[model], "factors": factors}, probability


def _factors(group: Definition, levels: range, evaluator: Evaluator) -> list[float]:
    """One per level. Levels above the highest one given do not occur."""
    by_level: dict[int, float] = {}
    level = levels.start - 1
    for factor in group.element.xpath("factors/* | factor"):
        if factor.tag != "factor":
            raise markup.unsupported(factor, ("factor",))
        markup.check_keys(factor, ("level",))
        level = markup.whole_number(factor, "level") if "level" in factor.attrib else level + 1
        if level not in levels or level in by_level:
            message = _("Level {level} does not fit: give each of {low} to {high} at most once.")
            raise refusal(factor, message, level=level, low=levels.start, high=levels[-1])
        with blaming(factor):
            value = fixed(
                expect(evaluator.evaluate(markup.only_child(factor), group.scope), 0).term
            )
        if not 0 <= value <= 1:
            raise refusal(factor, _("A factor must be between 0 and 1, not {given}."), given=value)
        by_level[level] = value
    for needed in range(levels.start, max(by_level, default=levels.start) + 1):
        if needed not in by_level:
            raise refusal(group.element, _("{element} has no factor of level {n}."), n=needed)
    return [by_level.get(level, 0.0) for level in levels]


def _phi_as_alpha(
    element: Element, phis: list[float], probability: Measure
) -> tuple[list[float], Measure]:
    """The alpha model that gives each set of k members the same probability, φ_k·Q."""
    if abs(math.fsum(phis) - 1) > _PHI_TOLERANCE:
        raise refusal(element, _("The phi factors of {element} must sum to 1."))
    shares = [math.comb(len(phis) - 1, k) * phi for k, phi in enumerate(phis)]
    weights = [share / k for k, share in enumerate(shares, 1)]
    total = probability._replace(term=probability.term * math.fsum(shares), law=None)
    return [weight / math.fsum(weights) for weight in weights], total
