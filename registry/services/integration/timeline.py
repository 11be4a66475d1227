"""What a record means, from all its versions together.

The answer depends on the set of versions and not on their arrival, which is what makes
duplicates and late deliveries harmless. Only versions that carry no time of change, and are at
the same stage, go by arrival: nothing else tells them apart.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, get_args

from pydantic import BaseModel

from registry.services.integration.profiles import Status
from registry.services.integration.reading import OUT, Facts

_ENDS = ("done", "cancelled")


class About(BaseModel):
    equipment_id: int | None
    barrier_id: int | None
    work_order: str

    def same_target(self, other: "About") -> bool:
        return (self.equipment_id, self.barrier_id) == (other.equipment_id, other.barrier_id)


class Outage(About):
    kind: str
    pfd: float | None
    starts_at: datetime
    expected_end: datetime | None
    restored_at: datetime | None = None
    reason: str
    compensating_measures: str


class Check(About):
    passed: bool
    kind: str
    performed_at: datetime
    notes: str


def outages(versions: Sequence[Facts]) -> list[Outage]:
    """From versions in their order of arrival. Work that is put on hold stays out of service."""
    found: list[Outage] = []
    for facts in _in_order([facts for facts in versions if facts.status]):
        going_on = found[-1] if found and found[-1].restored_at is None else None
        if facts.status in OUT:
            if going_on:
                found.pop()
            start = facts.starts_at
            ended = found[-1].restored_at if found else None
            if start is None or (ended and start < ended):
                # An order that is opened again keeps its first start, which is over.
                start = going_on.starts_at if going_on else facts.known_at
            found.append(_outage(facts, start))
        elif facts.status in _ENDS:
            _end(found, facts)
        elif going_on and facts.expected_end:
            going_on.expected_end = facts.expected_end
    for outage in found:
        if outage.expected_end and outage.expected_end <= outage.starts_at:
            outage.expected_end = None
    return [one for one in found if one.restored_at is None or one.starts_at < one.restored_at]


def _end(found: list[Outage], facts: Facts) -> None:
    whole = facts.status == "done" and facts.starts_at and facts.ended_at
    last = found[-1] if found else None
    start = facts.starts_at if whole else None
    if start and (last is None or (last.restored_at and start > last.restored_at)):
        # All that we hear of this work is that it was done, and when.
        if facts.equipment_id or facts.barrier_id:
            found.append(_outage(facts, start))
            found[-1].restored_at = facts.ended_at
    elif last:
        if start and len(found) == 1:
            last.starts_at = start
        last.restored_at = facts.ended_at or last.restored_at or facts.known_at


def _outage(facts: Facts, start: datetime) -> Outage:
    usual_kind = "out_of_service" if facts.pfd is None else "degraded"
    return Outage(
        **facts.model_dump(include={*Outage.model_fields} - {"starts_at"}),
        kind=str(facts.status) if facts.status in OUT else usual_kind,
        starts_at=start,
        reason=facts.description,
    )


def _in_order(versions: list[Facts]) -> list[Facts]:
    stages = get_args(Status)
    if all(facts.changed_at for facts in versions):
        return sorted(versions, key=lambda f: (f.changed_at, stages.index(f.status), _content(f)))
    ends = [facts.ended_at or facts.known_at for facts in versions if facts.status in _ENDS]

    def stage(facts: Facts) -> int:
        if facts.status in OUT and ends and facts.starts_at and facts.starts_at > max(ends):
            return 3
        return 2 if facts.status in _ENDS else int(facts.status in OUT)

    return sorted(versions, key=stage)


def check(versions: Sequence[Facts]) -> Check | None:
    """The test as its latest version has it. Of two changed at once, a failure counts."""
    results = [facts for facts in versions if facts.result]
    if all(facts.changed_at for facts in results):
        results.sort(key=lambda f: (f.changed_at, f.result == "fail", _content(f)))
    if not results or (last := results[-1]).performed_at is None:
        return None
    return Check(
        **last.model_dump(include={*Check.model_fields}),
        passed=last.result == "pass",
        kind=last.test_kind,
        notes=last.description,
    )


def _content(facts: Facts) -> Any:
    return facts.model_dump_json(exclude={"received_at"})
