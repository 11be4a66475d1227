"""Cost against benefit: is a measure reasonably practicable?"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _
from pydantic import Field

from registry.decisions.scales import Alarp, Factor, level_named
from registry.decisions.scores import UnknownLevel
from solver.fields import Label, NonNegative, Strict
from solver.quantities import significant

# Whether the risk that a measure reduces is intolerable.
Intolerable = Literal["yes", "no", "unknown"]


class AlarpInput(Strict):
    """With `frequency_avoided`, the harm is as stated here. Else both come from the scenario."""

    frequency_avoided: NonNegative | None = None
    casualties: Annotated[dict[Label, NonNegative], Field(default_factory=dict, max_length=20)]
    loss: NonNegative | None = None
    disproportion_factor: Factor | None = None


class Verdict(TextChoices):
    INTOLERABLE = "intolerable", _("Reduce whatever the cost")
    REQUIRED = "required", _("Required")
    DISPROPORTIONATE = "disproportionate", _("Grossly disproportionate")
    NO_BENEFIT = "no_benefit", _("No benefit")
    UNDECIDED = "undecided", _("Cannot be decided")


@dataclass(frozen=True)
class CostBenefit:
    """Over the measure's life, without discounting. With `at_least`, the benefit may be more."""

    yearly_benefit: float | None
    benefit: float | None
    at_least: bool
    cost: float | None
    disproportion_factor: float
    cost_limit: float | None
    cost_to_benefit: float | None
    verdict: Verdict


def stated_harm(inputs: AlarpInput, prices: Alarp) -> float:
    """The price of one occurrence."""
    parts = [inputs.loss or 0.0]
    for code, count in inputs.casualties.items():
        if (level := level_named(prices.casualties, code)) is None:
            raise UnknownLevel("casualties", code, prices.casualties)
        parts.append(count * level.value)
    return math.fsum(parts)


def life_cost(cost: float | None, yearly_cost: float | None, years: float | None) -> float | None:
    if (cost is None and yearly_cost is None) or (yearly_cost and years is None):
        return None
    return (cost or 0.0) + (yearly_cost or 0.0) * (years or 0.0)


def weigh(
    yearly_benefit: float | None,
    *,
    years: float | None,
    cost: float | None,
    disproportion_factor: float,
    intolerable: Intolerable,
    at_least: bool = False,
) -> CostBenefit:
    """A measure is ruled out only if its whole benefit and the class of the risk are known."""
    benefit = limit = ratio = None
    if yearly_benefit is not None and years is not None:
        benefit = significant(yearly_benefit * years)
        limit = significant(max(benefit, 0.0) * disproportion_factor)
        if cost is not None and benefit > 0 and math.isfinite(cost / benefit):
            ratio = significant(cost / benefit)
    if intolerable == "yes":
        verdict = Verdict.INTOLERABLE
    elif limit and cost is not None and significant(cost) <= limit:
        verdict = Verdict.REQUIRED
    elif limit is None or at_least or intolerable == "unknown":
        verdict = Verdict.UNDECIDED
    elif not limit:
        verdict = Verdict.NO_BENEFIT
    else:
        verdict = Verdict.UNDECIDED if cost is None else Verdict.DISPROPORTIONATE
    return CostBenefit(
        yearly_benefit, benefit, at_least, cost, disproportion_factor, limit, ratio, verdict
    )
