"""Risk over time, recalculated from today's records so that late entries count."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from registry.formatting.amounts import Amount
from registry.models import Hazard, Revision, RiskClass, Site
from registry.services.base.errors import Invalid
from registry.services.core.state.conditions import Conditions
from registry.services.core.state.overdue import hours_between, read_clock
from registry.services.core.state.record import PlantRecord, load_plant_record
from registry.services.core.subject import Subject, load_subjects
from registry.services.jobs import JobControl
from registry.services.live.forecasts import NO_SEVERITY, Forecast, Forecaster, RiskIncrease
from solver.quantities import HOURS_PER_YEAR

Data = dict[str, Any]
# A cause's kind, its impairment, and what it is about.
Cause = tuple[str, int | None, str]

MAX_STEPS = 2000
# Overdue tests are sampled this many times in the period. Each part uses the value at its end.
OVERDUE_SAMPLES = 24
_BLOCK_SIZE = 64
_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class _Step:
    at: datetime
    outlook: Forecast
    conditions: Conditions
    causes: list[Cause]
    rise: RiskIncrease


@dataclass
class _Totals:
    """Summed over hazards at one moment. `added_*` is the yearly excess over the design."""

    top: Amount = field(default_factory=Amount)
    harm: dict[str, Amount] = field(default_factory=dict)
    added_top: Amount = field(default_factory=Amount)
    added_harm: dict[str, Amount] = field(default_factory=dict)
    classes: Counter[str] = field(default_factory=Counter)
    impairments: set[int] = field(default_factory=set)

    @classmethod
    def of_step(cls, step: _Step) -> "_Totals":
        outlook = step.outlook
        own = cls(outlook.top, outlook.harm, classes=Counter([outlook.classed["risk_class"]]))
        own.impairments = {outage.id or 0 for outage in step.conditions.outages}
        if not outlook.scenario.as_designed:
            own.added_top, own.added_harm = step.rise.top, step.rise.by_severity
        return own

    @classmethod
    def of_parts(cls, parts: Iterable["_Totals"]) -> "_Totals":
        whole = cls()
        for part in parts:
            whole.top += part.top
            whole.added_top += part.added_top
            for sums, amounts in ((whole.harm, part.harm), (whole.added_harm, part.added_harm)):
                for severity, amount in amounts.items():
                    sums[severity] = sums.get(severity, Amount()) + amount
            whole.classes.update(part.classes)
            whole.impairments |= part.impairments
        return whole


class _BlockSums:
    """Sums the hazards in blocks, so that a change recalculates only the blocks that it touches.

    A running total would lose the small terms when a large one is taken off.
    """

    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self._blocks: dict[int, dict[str, _Totals]] = defaultdict(dict)
        self._sums: dict[int, _Totals] = {}

    def update(self, moved: dict[str, _Step]) -> _Totals:
        for code, step in moved.items():
            block = self._places.setdefault(code, len(self._places) // _BLOCK_SIZE)
            self._blocks[block][code] = _Totals.of_step(step)
        for block in sorted({self._places[code] for code in moved}):
            self._sums[block] = _Totals.of_parts(self._blocks[block].values())
        return _Totals.of_parts(self._sums.values())


def risk_over_time(
    site: Site, hazard: Hazard | None, start: datetime, end: datetime, control: JobControl
) -> Data:
    forecaster = Forecaster(site.current_matrix().matrix, control)
    subjects = load_subjects([hazard] if hazard else site.hazards.in_service().only("pk"))
    versions = [_revisions_in_period(subject, start, end) for subject in subjects]
    record = load_plant_record([one for own in versions for one in own], since=start)
    moves: dict[datetime, dict[str, _Step]] = defaultdict(dict)
    with_gap = set()
    for done, own in enumerate(versions):
        control.progress(done / len(versions))
        for step in _steps(forecaster, record, own, start, end):
            moves[step.at][own[0].hazard.code] = step
            if _has_gap(forecaster, step):
                with_gap.add(own[0].hazard.code)
        if len(moves) > MAX_STEPS:
            message = _("The period has more than {limit} changes. Choose a shorter one.")
            raise Invalid(message.format(limit=MAX_STEPS), "start")
    levels = [level.code for level in reversed(forecaster.matrix.severities)]
    block_sums = _BlockSums()
    steps, added, harm = [], Amount(), dict.fromkeys([*levels, NO_SEVERITY], Amount())
    for at, until in pairwise([*sorted(moves), end]):
        summed = block_sums.update(moves[at])
        steps.append(_describe_step(at, summed, moves[at], levels))
        years = hours_between(at, until) / HOURS_PER_YEAR
        added += summed.added_top.times(years)
        for severity, rate in summed.added_harm.items():
            harm[severity] += rate.times(years)
    return {
        "hazard": hazard.code if hazard else None,
        "start": start.isoformat(),
        "end": end.isoformat(),
        "added_top_events": added.data(),
        "added_harm": [
            {
                "severity": severity,
                "added_events": amount.data(),
                "at_least": _is_least(severity, harm),
            }
            for severity, amount in harm.items()
            if amount.upper
        ],
        "with_gap": sorted(with_gap),
        "steps": steps,
    }


def _has_gap(forecaster: Forecaster, step: _Step) -> bool:
    """Whether the branches of a split leave a gap, in the step or in its design."""
    subject = step.conditions.subject
    if "event_tree" not in subject.revision.data:
        return False
    return step.outlook.has_gap or forecaster.outlook(subject, subject.design).has_gap


def _is_least(severity: str, harm: dict[str, Amount]) -> bool:
    """Harm without a severity may be of any, so each severity's sum is the least that it can be."""
    return severity != NO_SEVERITY and bool(harm.get(NO_SEVERITY, Amount()).upper)


def _revisions_in_period(present: Subject, start: datetime, end: datetime) -> list[Subject]:
    """The revisions in force in the period. The first one also stands for the time before it."""
    if present.revision.number == 1 or present.revision.created_at <= start:
        return [present]
    rows = Revision.objects.filter(hazard=present.hazard).order_by("number")
    first = rows.filter(created_at__lte=start).values_list("number", flat=True).last() or 1
    later = rows.filter(number__gt=first, created_at__lt=end)
    return [Subject(present.hazard, row) for row in (rows.get(number=first), *later)]


def _steps(
    forecaster: Forecaster,
    record: PlantRecord,
    versions: list[Subject],
    start: datetime,
    end: datetime,
) -> list[_Step]:
    steps: list[_Step] = []
    samples = [start + (end - start) * n / OVERDUE_SAMPLES for n in range(OVERDUE_SAMPLES)]
    limits = [start, *(subject.revision.created_at for subject in versions[1:]), end]
    for subject, (first, last) in zip(versions, pairwise(limits), strict=True):
        own = replace(record, outages=list(record.outages_in(subject)))
        moments = {m for o in own.outages for m in (o.start, o.end) if m}
        for code, times in record.test_times(subject).items():
            dues = (read_clock(subject.intervals[code], time, time).due_at for time in times)
            moments |= {*times, *filter(None, dues), *(samples if times else ())}
        inside = sorted(moment for moment in moments if first < moment < last)
        for at, until in pairwise([first, *inside, last] if first < last else []):
            # Nothing starts or ends in between. Use the last instant, when tests are most overdue.
            now = own.conditions(subject, until - _INSTANT)
            causes = _causes(record, steps[-1].conditions, now) if steps else []
            if causes or not steps:
                outlook = forecaster.outlook(subject, now.scenario)
                rise = outlook.rise_over(forecaster.outlook(subject, subject.design))
                steps.append(_Step(at, outlook, now, causes, rise))
    return steps


def _causes(record: PlantRecord, before: Conditions, after: Conditions) -> list[Cause]:
    causes: list[Cause] = []
    if before.subject is not after.subject:
        causes.append(("revised", None, after.subject.hazard.code))
    for kind, here, there in (("impaired", after, before), ("restored", before, after)):
        for outage in here.outages:
            if outage not in there.outages:
                causes.append((kind, outage.id, str(record.impairments[outage.id or 0].target)))
    was, now = before.overdue, after.overdue
    for code, event in after.subject.events.items() if was != now else ():
        if was.get(code) != now.get(code):
            kind = "more_overdue" if code in was else "overdue"
            kind = kind if now.get(code, 0) > was.get(code, 0) else "tested"
            causes.append((kind, None, event.get("equipment", code)))
    return causes


def _describe_step(
    at: datetime, summed: _Totals, moved: dict[str, _Step], levels: list[str]
) -> Data:
    sums, classes = dict.fromkeys(levels, Amount()) | summed.harm, summed.classes
    causes: dict[Cause, dict[str, None]] = defaultdict(dict)
    for code, step in moved.items():
        for cause in step.causes:
            causes[cause][code] = None
    return {
        "at": at.isoformat(),
        "risk_class": next((name for name in reversed(RiskClass.values) if classes[name]), None),
        "classes": {name: classes[name] for name in RiskClass.values},
        "top_frequency": summed.top.data(),
        "harm": [
            {
                "severity": severity,
                "frequency": amount.data(),
                "at_least": _is_least(severity, sums),
            }
            for severity, amount in sums.items()
            if severity != NO_SEVERITY or amount.upper
        ],
        "impairments": sorted(summed.impairments),
        "causes": [
            {"change": kind, "impairment": pk, "item": item, "hazards": list(codes)}
            for (kind, pk, item), codes in causes.items()
        ],
    }
