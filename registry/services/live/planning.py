"""The risk of taking equipment or barriers out of service for a planned period."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from django.utils import timezone

from registry.formatting.amounts import Amount, total
from registry.models import Equipment, RiskClass, Site
from registry.models.live.targets import Target
from registry.models.risk import rank
from registry.services.core.state.conditions import Conditions, Outage
from registry.services.core.state.overdue import hours_between
from registry.services.core.state.record import PlantRecord, barrier_ref, load_plant_record
from registry.services.core.subject import Subject, load_subjects
from registry.services.jobs import JobControl
from registry.services.live.budgets import budget_of
from registry.services.live.forecasts import NO_SEVERITY, Forecast, Forecaster, RiskIncrease
from registry.services.live.targets import hazards_with, target_data
from solver.quantities import HOURS_PER_YEAR, significant

Data = dict[str, Any]
_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class _Period:
    """A time with the same impairments, in hours from the window's start."""

    start: float
    end: float
    others: Conditions
    without: Forecast
    during: Forecast

    @property
    def rise(self) -> RiskIncrease:
        return self.during.rise_over(self.without)

    def years_until(self, hours: float) -> float:
        return max(min(self.end, hours) - self.start, 0.0) / HOURS_PER_YEAR


def outage_of(target: Target, start: datetime) -> Outage:
    if isinstance(target, Equipment):
        return Outage(start, tag=target.key)
    return Outage(start, barrier=barrier_ref(target))


def assess_outage(
    site: Site,
    targets: list[Target],
    start: datetime,
    end: datetime,
    instead_of: list[int],
    control: JobControl,
) -> Data:
    matrix = site.current_matrix().matrix
    forecaster, hours = Forecaster(matrix, control), hours_between(start, end)
    subjects = load_subjects(h for t in targets for h in hazards_with(t).in_service().only("pk"))
    record = _with_expected_ends(load_plant_record(subjects, since=start))
    record.outages = [outage for outage in record.outages if outage.id not in instead_of]
    planned = [outage_of(target, start) for target in targets]
    periods: list[_Period] = []
    hazards = []
    for done, subject in enumerate(subjects):
        control.progress(done / len(subjects))
        if any(outage.items_in(subject) for outage in planned):
            own = _split_into_periods(forecaster, record, subject, planned, start, end)
            within = [period for period in own if period.start < hours]
            hazards.append(_describe_hazard(forecaster, subject, within, start, hours))
            periods += own
    hazards.sort(key=lambda h: (-rank(h["during"]["risk_class"]), -h["added_top_events"]["lower"]))
    alongside = {o.id for period in periods if period.start < hours for o in period.others.outages}
    relied_on = {
        outage.id
        for outage in record.outages
        if outage.end and outage.end < end and record.impairments[outage.id or 0].is_open
        if any(map(outage.items_in, subjects))
    }
    return {
        "start": start.isoformat(),
        "end": end.isoformat(),
        "hours": hours,
        "targets": [target_data(target) for target in targets],
        "intolerable": any(h["during"]["risk_class"] == RiskClass.INTOLERABLE for h in hazards),
        **_compare_with_budget(periods, budget_of(site, matrix), hours),
        "hazards": hazards,
        "impairments": sorted(pk for pk in alongside if pk),
        "already_booked": sorted(
            pk for pk in alongside if pk and record.impairments[pk].target in targets
        ),
        "assumed_restored": sorted(pk for pk in relied_on if pk),
    }


def _with_expected_ends(record: PlantRecord) -> PlantRecord:
    """Assume that impairments end when expected. Those that overran or have no end stay open."""
    now = timezone.now()
    for place, outage in enumerate(record.outages):
        expected = record.impairments[outage.id or 0].expected_end
        if outage.end is None and expected and expected > now:
            record.outages[place] = replace(outage, end=expected)
    return record


def _split_into_periods(
    forecaster: Forecaster,
    record: PlantRecord,
    subject: Subject,
    planned: list[Outage],
    start: datetime,
    end: datetime,
) -> list[_Period]:
    """The periods run on past `end`, to work out how long the work could last."""
    moves = {moment for o in record.outages_in(subject) for moment in (o.start, o.end) if moment}
    moments = [start, *sorted(moment for moment in moves if moment > start)]
    # No test is assumed to be done, and each counts as late as it will be at the end.
    clocks = record.clocks(subject, max(end - _INSTANT, timezone.now()))
    limits = [*(hours_between(start, moment) for moment in moments), math.inf]
    periods = []
    for moment, (first, last) in zip(moments, pairwise(limits), strict=True):
        others = replace(record.conditions(subject, moment), clocks=clocks)
        without = forecaster.outlook(subject, others.scenario)
        during = forecaster.outlook(subject, others.plus(planned).scenario)
        periods.append(_Period(first, last, others, without, during))
    return periods


def _risk_sort_key(outlook: Forecast) -> tuple[int, float]:
    return rank(outlook.classed["risk_class"]), total(outlook.outcomes.values()).size


def _describe_hazard(
    forecaster: Forecaster, subject: Subject, periods: list[_Period], start: datetime, hours: float
) -> Data:
    worst = max(
        periods, key=lambda period: (*_risk_sort_key(period.during), period.during.top.size)
    )
    bare: dict[str, bool] = {}
    for period in periods:
        if during := _unprotected_threats(forecaster, subject, period.during):
            before = _unprotected_threats(forecaster, subject, period.without)
            bare |= {code: bare.get(code, True) and code in before for code in during}
    threats = subject.listed("threats")
    failed = {code for period in periods for code in period.during.scenario.overrides}
    return {
        "code": subject.hazard.code,
        "name": subject.hazard.name,
        "without": worst.without.classed,
        "during": worst.during.classed,
        "added_top_events": total(p.rise.top.times(p.years_until(hours)) for p in periods).data(),
        "outcomes": [
            {
                "code": outcome.code,
                "name": outcome.name,
                "severity": worst.during.grades[outcome.code].worst_severity,
                "risk_class": worst.during.grades[outcome.code].risk_class,
                "frequency_without": worst.without.outcomes[outcome.code].data(),
                "frequency_during": worst.during.outcomes[outcome.code].data(),
                "added_events": total(
                    p.rise.outcomes[outcome.code].times(p.years_until(hours)) for p in periods
                ).data(),
            }
            for outcome in worst.during.harmful
        ],
        "unprotected_threats": [
            {"code": code, "name": threats[code]["name"], "already": already}
            for code, already in bare.items()
        ],
        "threats_present": sorted(filter(subject.is_initiator, failed)),
        "periods": [
            {
                "start": (start + timedelta(hours=period.start)).isoformat(),
                "end": (start + timedelta(hours=min(period.end, hours))).isoformat(),
                "impairments": [outage.id for outage in period.others.outages],
                **period.during.classed,
            }
            for period in periods
        ],
    }


def _unprotected_threats(forecaster: Forecaster, subject: Subject, outlook: Forecast) -> list[str]:
    """Threats that go through as often as if all barriers had failed.

    That includes one whose last barrier depends on the very thing that starts the threat.
    """
    result = outlook.result.data if outlook.result else None
    failed = {code for code, value in outlook.scenario.overrides.items() if value is True}
    failed |= {one["code"] for one in result["barriers"] if one["value"] == 1} if result else set()
    bare = forecaster.result(subject, replace(outlook.scenario, inherent=bool(subject.barriers)))
    values = {one["code"]: one["value"] for one in result["threats"]} if result else {}
    limits = {one["code"]: one["value"] for one in bare.data["threats"]} if bare else {}
    found = []
    for code, threat in subject.listed("threats").items():
        value, limit = values.get(code), limits.get(code)
        barriers = set(threat.get("barriers", ()))
        if barriers <= failed or (value and limit and value >= limit * (1 - 1e-9)):
            found.append(code)
    return found


def _compare_with_budget(periods: list[_Period], limits: dict[str, float], hours: float) -> Data:
    rates: dict[str, list[tuple[_Period, Amount]]] = defaultdict(list)
    for period in periods:
        for severity, rate in period.rise.by_severity.items():
            rates[severity].append((period, rate))
    lines, shortest, longest = [], math.inf, math.inf
    for severity in [*reversed(limits), NO_SEVERITY]:
        added = total(rate.times(period.years_until(hours)) for period, rate in rates[severity])
        # Harm that has no severity has no budget, so any of it leaves the answer open.
        limit = limits.get(severity)
        shortest = min(
            shortest, _hours_to_limit([(p, r.upper) for p, r in rates[severity]], limit or 0.0)
        )
        if limit:
            longest = min(
                longest, _hours_to_limit([(p, r.lower) for p, r in rates[severity]], limit)
            )
        if limit or added.upper:
            lines.append({"severity": severity, "limit": limit, "added_events": added.data()})
    within = None
    if significant(hours) <= shortest or significant(hours) > longest:
        within = significant(hours) <= shortest
    return {
        "within_budget": within,
        "allowed_hours": None if math.isinf(shortest) else Amount(shortest, longest).data(),
        "budget": lines,
    }


def _hours_to_limit(rates: list[tuple[_Period, float]], limit: float) -> float:
    """The hours until the pieces' yearly rates, summed over hazards, have used up the limit."""
    left = limit
    for start, end in pairwise([*sorted({period.start for period, _rate in rates}), math.inf]):
        hourly = sum(rate for p, rate in rates if p.start <= start < p.end) / HOURS_PER_YEAR
        if hourly and start + left / hourly < end:
            return significant(start + left / hourly)
        left -= hourly * (end - start) if hourly else 0.0
    return math.inf
