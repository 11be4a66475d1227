"""What to restore or test first, and what must be protected now."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils import timezone

from registry.formatting.amounts import UNKNOWN, Amount, total
from registry.models import Barrier, Equipment, Result, Site
from registry.models.live.targets import Target
from registry.models.risk import rank
from registry.services.core.classing import Figures
from registry.services.core.state.conditions import Conditions
from registry.services.core.state.overdue import ProofTestClock
from registry.services.core.state.record import PlantRecord, load_plant_record
from registry.services.core.subject import Subject, load_subjects
from registry.services.jobs import JobControl
from registry.services.live.forecasts import Forecast, Forecaster, RiskIncrease
from registry.services.live.planning import outage_of
from registry.services.live.targets import target_data
from solver.result import Result as ResultData
from solver.result import Target as Figure

Data = dict[str, Any]
MAX_PROTECTED = 100


@dataclass
class _Entry:
    about: Data
    rises: dict[str, RiskIncrease] = field(default_factory=dict)
    alone: Amount = field(default_factory=Amount)

    @property
    def weighted(self) -> Amount:
        return total(rise.weighted for rise in self.rises.values())

    def sort_key(self) -> tuple[float, bool, float, float]:
        """Largest first. An unknown benefit sorts before one that is known to be zero."""
        weighted, top = self.weighted, total(rise.top for rise in self.rises.values())
        return -weighted.size, weighted.upper == 0, -self.alone.size, -top.size

    def data(self) -> Data:
        classes = (rise.outlook.classed["risk_class"] for rise in self.rises.values())
        return self.about | {
            "hazards": list(self.rises),
            "risk_class": max(classes, key=rank, default=None),
            "weighted_events": self.weighted.data(),
            "top_events": total(rise.top for rise in self.rises.values()).data(),
        }


def rank_backlog(site: Site, control: JobControl) -> Data:
    subjects = load_subjects(site.hazards.in_service().only("pk"))
    backlog = _Backlog(site, load_plant_record(subjects), control)
    now = timezone.now()
    for done, subject in enumerate(subjects):
        control.progress(done / len(subjects))
        backlog.add(backlog.record.conditions(subject, now))
    work = sorted(backlog.work.values(), key=_Entry.sort_key)
    protect = sorted((x for x in backlog.protect.values() if x.weighted.upper), key=_Entry.sort_key)
    return {
        "work": [entry.data() | {"weighted_events_alone": entry.alone.data()} for entry in work],
        "protect": [entry.data() for entry in protect[:MAX_PROTECTED]],
        "protect_count": len(protect),
    }


class _Backlog:
    def __init__(self, site: Site, record: PlantRecord, control: JobControl) -> None:
        self.record = record
        self._forecaster = Forecaster(site.current_matrix().matrix, control)
        self._equipment = {row.key: row for row in site.equipment.all()}
        barriers = site.barriers.filter(retired=False).select_related("hazard")
        self._barriers = {(row.hazard_id, row.code): row for row in barriers}
        self.work: dict[object, _Entry] = {}
        self.protect: dict[Target, _Entry] = {}
        for row in record.impairments.values():
            if row.starts_at <= timezone.now():
                about = _item_data(row.target) | {
                    "task": "restore",
                    "impairments": [],
                    "event": None,
                }
                entry = self.work.setdefault(row.target, _Entry(about | {"due_at": None}))
                entry.about["impairments"].append(row.pk)

    def add(self, now: Conditions) -> None:
        subject = now.subject
        if not (subject.tags or subject.barriers or now.overdue):
            return
        present = self._outlook(now)
        design = self._forecaster.outlook(subject, subject.design)
        for entry, after, alone in (*self._restorations(now), *self._tests(now)):
            entry.rises[subject.hazard.code] = present.rise_over(self._outlook(after))
            entry.alone += self._outlook(alone).rise_over(design).weighted
        self._add_protected(now, present)

    def _outlook(self, conditions: Conditions) -> Forecast:
        return self._forecaster.outlook(conditions.subject, conditions.scenario)

    def _restorations(self, now: Conditions) -> Iterator[tuple[_Entry, Conditions, Conditions]]:
        """Yields each entry, the conditions after its repair, and those with only its fault."""
        targets = {o: self.record.impairments[o.id or 0].target for o in now.outages}
        for target in dict.fromkeys(targets.values()):
            own = {o: items for o, items in now.outages.items() if targets[o] == target}
            rest = {o: items for o, items in now.outages.items() if o not in own}
            yield self.work[target], replace(now, outages=rest), Conditions(now.subject, own, {})

    def _tests(self, now: Conditions) -> Iterator[tuple[_Entry, Conditions, Conditions]]:
        subject = now.subject
        groups: dict[object, dict[str, ProofTestClock]] = defaultdict(dict)
        for code in now.overdue:
            shared = subject.events[code].get("shared")
            key = subject.tags.get(code) or (None if shared else subject.hazard.pk, code)
            groups[key][code] = now.clocks[code]
        for group, clocks in groups.items():
            code = next(iter(clocks))
            about: Data = {"equipment": None, "barrier": None, "hazard": subject.hazard.code}
            about |= {"name": subject.events[code]["name"], "event": code, "item_id": None}
            if code in subject.tags:
                about = _item_data(self._equipment[subject.tags[code]]) | {"event": None}
            due = min(clock.due_at for clock in clocks.values() if clock.due_at)
            about |= {"task": "test", "impairments": [], "due_at": due.isoformat()}
            rest = {code: clock for code, clock in now.clocks.items() if code not in clocks}
            entry = self.work.setdefault(group, _Entry(about))
            yield entry, replace(now, clocks=rest), Conditions(subject, {}, clocks)

    def _candidates(self, subject: Subject) -> Iterator[tuple[Target, list[str]]]:
        """Each tag, and each barrier that has no tag of its own."""
        for key, codes in subject.tagged.items():
            yield self._equipment[key], codes
        for code, item in subject.barriers.items():
            row = self._barriers.get((None if item.get("shared") else subject.hazard.pk, code))
            if row and code not in subject.tags:
                yield row, [code]

    def _add_protected(self, now: Conditions, present: Forecast) -> None:
        subject = now.subject
        stored = self._forecaster.result(subject, now.scenario, importance=True)
        result = stored.data if stored else None
        usable = result and result["exact"]
        for target, codes in self._candidates(subject):
            if all(now.scenario.overrides.get(code) is True for code in codes):
                continue
            failed = now.plus([outage_of(target, timezone.now())])
            if not usable:
                rise = RiskIncrease(present, UNKNOWN, dict.fromkeys(present.outcomes, UNKNOWN))
            elif result and (figures := _figures_from_raw(result, codes, present)):
                scaled = Result(figures=figures)
                rise = replace(present, scenario=failed.scenario, result=scaled).rise_over(present)
            else:
                rise = self._outlook(failed).rise_over(present)
            if rise.weighted.upper:
                entry = self.protect.setdefault(target, _Entry(_item_data(target) | {"raw": None}))
                entry.rises[subject.hazard.code] = rise
                entry.about["raw"] = (
                    max([entry.about["raw"] or 0, *_raw_values(rise, present)]) or None
                )


def _item_data(target: Equipment | Barrier) -> Data:
    return target_data(target) | {"name": target.name, "item_id": target.pk}


def _raw_values(rise: RiskIncrease, present: Forecast) -> Iterator[float]:
    pairs = [(rise.outlook.top, present.top)]
    pairs += [(rise.outlook.outcomes[code], one) for code, one in present.outcomes.items()]
    for failed, now in pairs:
        if now.lower and now.lower == now.upper and failed.lower == failed.upper:
            yield failed.lower / now.lower


def _figures_from_raw(result: ResultData, codes: list[str], present: Forecast) -> Figures | None:
    """The figures with one item failed, from its RAW. None if a solve is needed instead."""
    if len(codes) > 1 or present.figures is None:
        return None
    if any(warning["kind"] == "no_importance" for warning in result["warnings"]):
        return None
    targets: dict[str | None, Figure] = {None: result["top"]}
    targets |= {one["code"]: one for one in result["outcomes"] if one["code"] in present.outcomes}
    found: dict[str | None, Any] = {}
    for code, target in targets.items():
        known = present.figures["top"] if code is None else present.figures["outcomes"][code]
        raw = next((e["raw"] for e in target["importance"] if e["code"] == codes[0]), 1.0)
        if known and raw is None:
            return None
        value = known["upper"] * raw if known and raw is not None else None
        found[code] = None if value is None else {"lower": value, "upper": value, "bound": False}
    top = found.pop(None)
    outcomes = {code: one for code, one in found.items() if code}
    return {"top": top, "outcomes": outcomes, "warnings": 0, "failed_barriers": []}
