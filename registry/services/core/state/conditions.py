"""From what is impaired and overdue to the solver's inputs. Nothing here touches the database."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from registry.services.core.scenario import Overrides, Scenario, with_interval
from registry.services.core.state.overdue import ProofTestClock
from registry.services.core.subject import Subject
from solver.quantities import Numbers


@dataclass(frozen=True)
class BarrierRef:
    """`owner` is the hazard's id, and None for a shared barrier."""

    id: int
    code: str
    owner: int | None
    users: frozenset[int] = frozenset()

    def is_in(self, subject: Subject) -> bool:
        item, hazard = subject.barriers.get(self.code), subject.hazard.pk
        if item is None or self.owner is not None:
            return item is not None and self.owner == hazard
        # A barrier keeps its id when it becomes shared, so earlier revisions hold it too.
        return bool(item.get("shared")) or hazard in self.users


@dataclass(frozen=True, eq=False)
class Outage:
    """A stored or hypothetical impairment. Without a `pfd` the item has failed."""

    start: datetime
    end: datetime | None = None
    tag: str = ""
    barrier: BarrierRef | None = None
    pfd: float | None = None
    id: int | None = None
    successors: Mapping[int, str] = field(default_factory=dict)

    def holds_at(self, moment: datetime) -> bool:
        return self.start <= moment and (self.end is None or moment < self.end)

    def items_in(self, subject: Subject) -> list[str]:
        if self.barrier is None:
            return subject.tagged.get(self.tag, [])
        if self.barrier.is_in(subject):
            return [self.barrier.code]
        successor = self.successors.get(subject.hazard.pk, "")
        return [successor] if successor in subject.barriers else []


@dataclass(frozen=True)
class Conditions:
    """A hazard at one moment: its active outages with their items, and each test's clock."""

    subject: Subject
    outages: dict[Outage, list[str]]
    clocks: dict[str, ProofTestClock]
    changes_at: datetime | None = None

    @property
    def overdue(self) -> dict[str, float]:
        clocks = self.clocks.items()
        return {code: clock.counted_hours for code, clock in clocks if clock.counted_hours}

    def plus(self, outages: list[Outage]) -> "Conditions":
        added = {outage: items for outage in outages if (items := outage.items_in(self.subject))}
        return replace(self, outages=self.outages | added)

    @cached_property
    def scenario(self) -> Scenario:
        failed: set[str] = set()
        stated: dict[str, float] = {}
        for outage, codes in self.outages.items():
            for code in codes:
                if outage.pfd is None or not _takes_probability(self.subject, code):
                    failed.add(code)
                else:
                    stated[code] = max(outage.pfd, stated.get(code, 0.0))
        overrides: Overrides = {}
        changes = {}
        if stated or self.overdue:
            adjusted = _Adjustments(self.subject)
            adjusted.extend_intervals(self.overdue)
            adjusted.degrade({code: pfd for code, pfd in stated.items() if code not in failed})
            overrides |= adjusted.overrides
            named = {"intervals": adjusted.intervals, "degraded": adjusted.degraded}
            changes = {key: values for key, values in named.items() if values}
        overrides |= dict.fromkeys(sorted(failed), True)
        return replace(self.subject.design, overrides=overrides, changes=changes)


def _takes_probability(subject: Subject, code: str) -> bool:
    return not subject.is_initiator(code) and subject.events.get(code, {}).get("kind") != "house"


class _Adjustments:
    """The numbers for overdue tests and degraded items. They are never below the document's."""

    def __init__(self, subject: Subject) -> None:
        self._document = subject.revision.document
        self._events = {event.code: event for event in self._document.events}
        self._numbers = Numbers(self._document.parameters)
        self._design_intervals = subject.intervals
        self.overrides: Overrides = {}
        self.intervals: dict[str, float] = {}
        self.degraded: dict[str, float] = {}

    def _probability(self, code: str, hours: float | None) -> float | None:
        event = self._events[code]
        value = self._numbers.point_value(with_interval(event, hours) if hours else event)
        return None if value is None else float(value.probability)

    def extend_intervals(self, overdue: dict[str, float]) -> None:
        self.intervals = dict(overdue)
        for group in self._document.common_causes:
            if overdue.keys().isdisjoint(group.members):
                continue
            # A common-cause failure is found at the test of any member that it struck. Members
            # must share a model, so all get that interval. One that has been untested for
            # longer gets its own probability as an override.
            waits = {
                code: overdue.get(code, self._design_intervals[code]) for code in group.members
            }
            common = sorted(waits.values())[0 if group.model == "beta" else -2]
            for code, hours in waits.items():
                self.intervals.pop(code, None)
                if common > self._design_intervals[code]:
                    self.intervals[code] = common
                if hours > common:
                    self.overrides[code] = min(self._probability(code, hours) or 0.0, 1.0)
        for code, hours in list(self.intervals.items()):
            # The formulas for voted channels are linear in time, and do not stop at 1.
            if (self._probability(code, hours) or 0.0) > 1:
                del self.intervals[code]
                self.overrides[code] = True

    def degrade(self, stated: dict[str, float]) -> None:
        barriers = {barrier.code: barrier for barrier in self._document.barriers}
        for code, pfd in stated.items():
            if barrier := barriers.get(code):
                if barrier.fails_when:
                    self.degraded[code] = pfd
                    continue
                baseline = None if barrier.pfd is None else self._numbers.of(barrier.pfd)
            else:
                baseline = self.overrides.get(code) or self._probability(
                    code, self.intervals.get(code)
                )
            if baseline is not None and pfd > baseline:
                self.overrides[code] = pfd
