"""Loads the impairments and proof tests that affect a set of hazards, in a few queries."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from registry.models import Barrier, BarrierUse, Hazard, Revision, State
from registry.models.live import Carryover, Impairment, ProofTest, ProofTestKind
from registry.services.core.scenario import Scenario
from registry.services.core.state.conditions import BarrierRef, Conditions, Outage
from registry.services.core.state.overdue import ProofTestClock, read_clock
from registry.services.core.subject import Subject


@dataclass
class PlantRecord:
    """Impairments and proof test times at one site."""

    impairments: dict[int, Impairment] = field(default_factory=dict)
    outages: list[Outage] = field(default_factory=list)
    tag_tests: dict[str, list[datetime]] = field(default_factory=lambda: defaultdict(list))
    barrier_tests: dict[BarrierRef, list[datetime]] = field(
        default_factory=lambda: defaultdict(list)
    )
    _times: dict[Subject, dict[str, list[datetime]]] = field(default_factory=dict)

    def outages_in(self, subject: Subject) -> dict[Outage, list[str]]:
        return {outage: items for outage in self.outages if (items := outage.items_in(subject))}

    def test_times(self, subject: Subject) -> dict[str, list[datetime]]:
        """When each event with a test interval was proof-tested, in order."""
        if subject not in self._times:
            times = {
                code: list(self.tag_tests.get(subject.tags.get(code, ""), ()))
                for code in subject.intervals
            }
            for barrier, performed in self.barrier_tests.items():
                if barrier.is_in(subject):
                    # Events with a tag count through that tag's tests, in every hazard.
                    for code in (subject.parts_of(barrier.code) & set(times)) - set(subject.tags):
                        times[code] += performed
            self._times[subject] = {code: sorted(found) for code, found in times.items()}
        return self._times[subject]

    def clocks(self, subject: Subject, moment: datetime) -> dict[str, ProofTestClock]:
        clocks = {}
        for code, times in self.test_times(subject).items():
            done = bisect_right(times, moment)
            last = times[done - 1] if done else None
            clocks[code] = read_clock(subject.intervals[code], last, moment)
        return clocks

    def conditions(self, subject: Subject, moment: datetime) -> Conditions:
        outages, clocks = self.outages_in(subject), self.clocks(subject, moment)
        changes = [clock.changes_at for clock in clocks.values() if clock.changes_at]
        changes += [outage.start for outage in outages if outage.start > moment]
        holding = {outage: items for outage, items in outages.items() if outage.holds_at(moment)}
        return Conditions(subject, holding, clocks, min(changes, default=None))


def barrier_ref(barrier: Barrier, users: frozenset[int] = frozenset()) -> BarrierRef:
    return BarrierRef(barrier.pk, barrier.code, barrier.hazard_id, users)


def load_plant_record(
    subjects: Sequence[Subject], *, since: datetime | None = None, until: datetime | None = None
) -> PlantRecord:
    """For subjects of one site: the open impairments, and those restored after `since`.

    Those that start after `until` are left out.
    """
    record = PlantRecord()
    if not subjects:
        return record
    site = subjects[0].hazard.site_id
    hazards = {subject.hazard.pk for subject in subjects}
    in_reach = Q(barrier__hazard=None) | Q(barrier__hazard__in=hazards)
    lasting = Q(restored_at=None) | Q(restored_at__gt=since) if since else Q(restored_at=None)
    rows = Impairment.objects.filter(lasting, in_reach, site=site, cancelled_at=None)
    rows = rows.filter(starts_at__lte=until) if until else rows
    record.impairments = {
        row.pk: row for row in rows.select_related("equipment", "barrier").order_by("id")
    }
    users: dict[int, set[int]] = defaultdict(set)
    if since:
        uses = BarrierUse.objects.filter(hazard__in=hazards, barrier__hazard=None)
        for barrier, hazard in uses.values_list("barrier", "hazard"):
            users[barrier].add(hazard)
    successors: dict[int, dict[int, str]] = defaultdict(dict)
    if any(row.barrier for row in record.impairments.values()):
        for carried in Carryover.objects.filter(hazard__in=hazards).exclude(successor=""):
            successors[carried.impairment_id][carried.hazard_id] = carried.successor
    record.outages = [
        Outage(
            start=row.starts_at,
            end=row.restored_at,
            tag=row.equipment.key if row.equipment else "",
            barrier=barrier_ref(row.barrier, frozenset(users[row.barrier.pk]))
            if row.barrier
            else None,
            pfd=row.pfd,
            id=row.pk,
            successors=successors[row.pk],
        )
        for row in record.impairments.values()
    ]
    tests = ProofTest.objects.filter(site=site, kind=ProofTestKind.PROOF_TEST, voided_at=None)
    tags = {subject.tags.get(code, "") for subject in subjects for code in subject.intervals}
    if tags - {""}:
        for path in ("equipment__key", "covers__key"):
            of_tags = tests.filter(**{f"{path}__in": tags}).order_by()
            for key, performed in of_tags.values_list(path, "performed_at"):
                record.tag_tests[key].append(performed)
    if "" in tags:
        of_barriers = tests.filter(in_reach, equipment=None, passed=True).order_by()
        for pk, code, owner, performed in of_barriers.values_list(
            "barrier", "barrier__code", "barrier__hazard", "performed_at"
        ):
            record.barrier_tests[BarrierRef(pk, code, owner, frozenset(users[pk]))].append(
                performed
            )
    return record


def current_scenario(hazard: Hazard, revision: Revision) -> Scenario:
    """The design with what is impaired or overdue right now."""
    subject = Subject(hazard, revision)
    return load_plant_record([subject]).conditions(subject, timezone.now()).scenario


def scenarios_by_state(hazard: Hazard, revision: Revision) -> dict[str, Scenario]:
    subject = Subject(hazard, revision)
    return {
        State.CURRENT.value: current_scenario(hazard, revision),
        State.DESIGN.value: subject.design,
        State.INHERENT.value: subject.inherent,
    }
