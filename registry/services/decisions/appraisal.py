"""Judging and ranking measures. Nothing is stored, so each verdict is of the present bow-tie."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from django.db.models import QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _

from registry.decisions import alarp
from registry.decisions.alarp import AlarpInput, CostBenefit, Intolerable, Verdict
from registry.decisions.scales import Scales
from registry.decisions.scores import (
    FineInput,
    PickersInput,
    Score,
    UnknownLevel,
    fine_score,
    pickers_score,
)
from registry.models import Assessment, OutcomeRisk, RiskClass, State
from registry.models.decisions import Measure
from registry.services.base.permissions import Actor
from registry.services.decisions.reduction import Reduction, ReductionStatus, reduction_of
from registry.services.decisions.scales import scales_of


class MeasureOrder(TextChoices):
    RISK_REMOVED = "risk_removed", _("Risk removed")
    COST_TO_BENEFIT = "cost_to_benefit", _("Cost to benefit")
    COST = "cost", _("Cost")
    FINE = "fine", _("Fine")
    PICKERS = "pickers", _("Pickers")


@dataclass
class Appraisal:
    """A method that the measure does not use is None. So is one named in `problems`."""

    measure: Measure
    scales: Scales
    reduction: Reduction | None
    fine: Score | None = None
    pickers: Score | None = None
    cost_benefit: CostBenefit | None = None
    problems: dict[str, str] = field(default_factory=dict)
    rank: int | None = None

    @property
    def cost(self) -> float | None:
        return alarp.life_cost(self.measure.cost, self.measure.yearly_cost, self.measure.years)

    @property
    def pending(self) -> bool:
        return self.reduction is not None and self.reduction.status == ReductionStatus.PENDING

    @cached_property
    def intolerable(self) -> Intolerable:
        """Of the outcomes that the scenario may make rarer; without one, of the hazard's design."""
        if any(score and score.must_stop for score in (self.fine, self.pickers)):
            return "yes"
        risks: list[Assessment | OutcomeRisk] = [self.measure.hazard.risk[State.DESIGN]]
        if self.reduction and self.reduction.outcomes and not self._harm_is_stated:
            risks = [
                row.before
                for row in self.reduction.outcomes
                if row.before and (row.frequency is None or row.frequency > 0)
            ]
        if any(risk.risk_class == RiskClass.INTOLERABLE for risk in risks):
            return "yes"
        unsure = any(r.incomplete or r.risk_class == RiskClass.UNASSESSED for r in risks)
        return "unknown" if unsure else "no"

    @property
    def verdict(self) -> Verdict | None:
        if self.cost_benefit:
            return self.cost_benefit.verdict
        return Verdict.INTOLERABLE if self.intolerable == "yes" else None

    @cached_property
    def alarp_input(self) -> AlarpInput:
        return AlarpInput.model_validate(self.measure.alarp or {})

    @property
    def _harm_is_stated(self) -> bool:
        return self.alarp_input.frequency_avoided is not None

    def _add_fine(self) -> None:
        if inputs := self.measure.fine:
            self.fine = fine_score(FineInput.model_validate(inputs), self.cost, self.scales.fine)

    def _add_pickers(self) -> None:
        if inputs := self.measure.pickers:
            self.pickers = pickers_score(PickersInput.model_validate(inputs), self.scales.pickers)

    def _add_alarp(self) -> None:
        inputs, prices, at_least = self.alarp_input, self.scales.alarp, False
        if inputs.frequency_avoided is not None:
            benefit: float | None = inputs.frequency_avoided * alarp.stated_harm(inputs, prices)
        elif self.reduction:
            benefit = self.reduction.yearly_benefit(prices.death)
            at_least = bool(self.reduction.unpriced)
        else:
            return
        self.cost_benefit = alarp.weigh(
            None if at_least and not benefit else benefit,
            years=self.measure.years,
            cost=self.cost,
            disproportion_factor=inputs.disproportion_factor or prices.disproportion_factor,
            intolerable=self.intolerable,
            at_least=at_least,
        )

    def judged(self) -> "Appraisal":
        methods = {"fine": self._add_fine, "pickers": self._add_pickers, "alarp": self._add_alarp}
        for name, method in methods.items():
            try:
                method()
            except UnknownLevel as error:
                self.problems[f"{name}.{error.scale}"] = str(error)
        return self


def for_appraisal(measures: QuerySet[Measure]) -> QuerySet[Measure]:
    related = measures.select_related("site", "hazard", "scenario__hazard__site", "action")
    return related.prefetch_related("hazard__assessments")


def appraise(actor: Actor, measure: Measure, scales: Scales | None = None) -> Appraisal:
    """From the design, since a measure outlasts today's impairments."""
    scenario = measure.scenario
    reduction = reduction_of(actor, scenario, by_design=True) if scenario else None
    return Appraisal(measure, scales or scales_of(measure.site), reduction).judged()


def _negated(value: float | None) -> float | None:
    return None if value is None else -value


# The smallest key ranks first. A measure whose key is None is not ranked.
_SORT_KEYS: dict[str, Callable[[Appraisal], float | None]] = {
    MeasureOrder.RISK_REMOVED: lambda a: _negated(a.reduction.weighted if a.reduction else None),
    MeasureOrder.COST_TO_BENEFIT: lambda a: (
        a.cost_benefit.cost_to_benefit if a.cost_benefit else None
    ),
    MeasureOrder.COST: lambda a: a.cost,
    MeasureOrder.FINE: lambda a: _negated(a.fine.justification if a.fine else None),
    MeasureOrder.PICKERS: lambda a: _negated(a.pickers.justification if a.pickers else None),
}


def rank_measures(
    actor: Actor, measures: Iterable[Measure], order: str = MeasureOrder.RISK_REMOVED
) -> list[Appraisal]:
    """Best first, site by site. Those that lack the figure come last, with no `rank`."""
    by_site: dict[int, list[Appraisal]] = {}
    for measure in measures:
        others = by_site.setdefault(measure.site_id, [])
        others.append(appraise(actor, measure, others[0].scales if others else None))
    key = _SORT_KEYS[order]
    for appraisals in by_site.values():
        appraisals.sort(key=lambda a: (key(a) is None, key(a) or 0.0, a.measure.pk))
        for place, appraisal in enumerate(appraisals):
            if key(appraisal) is not None:
                above = appraisals[place - 1]
                tied = place > 0 and key(above) == key(appraisal)
                appraisal.rank = above.rank if tied else place + 1
    return [appraisal for site in sorted(by_site) for appraisal in by_site[site]]
