"""What a record means, from all its versions together.

The answer depends on the set of versions and not on their arrival, which is what makes
duplicates and late deliveries harmless. Only versions that carry no time of change go by
arrival: nothing else tells them apart.

Each tag has its own history, made of the versions that name it or name nothing.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, get_args

from pydantic import BaseModel

from registry.services.integration.profiles import Status
from registry.services.integration.reading import ENDS, OUT, Facts, TargetIds


class About(BaseModel):
    equipment_id: int | None
    barrier_id: int | None
    work_order: str

    @property
    def target(self) -> TargetIds:
        return self.equipment_id, self.barrier_id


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
    return [one for _target, rounds in _histories(versions) for one in _outages(rounds)]


def doubts(versions: Sequence[Facts], now: datetime) -> Iterator[tuple[int, str, TargetIds]]:
    """What a person should settle: the version's place, a fault's code, and the target."""
    ends = [facts for facts in _numbered(versions) if facts.status in ENDS]
    for target, rounds in _histories(versions):
        if not (starts := [facts for facts in rounds[-1] if facts.status in OUT]):
            continue
        first, last = min(starts, key=lambda facts: facts.number), starts[-1]
        if not any(one.restored_at is None for one in _outages(rounds)):
            if _came_late(last, rounds[-1]):
                yield last.number, "late_start", target
            continue
        if len(rounds) > 1 and not (first.confirmed or _is_after(first, rounds[-2])):
            yield first.number, "reopened", target
        if last.foreseen_end and last.foreseen_end <= now:
            yield last.number, "end_passed", target
        for end in ends:
            if end.changed_at and last.changed_at:
                later = end.changed_at > last.changed_at
            else:
                later = end.sent_at > last.sent_at
            if later and not (end.ended_at and last.starts_at and end.ended_at < last.starts_at):
                yield end.number, "still_out", target


def _numbered(versions: Sequence[Facts]) -> list[Facts]:
    return [facts.model_copy(update={"number": n}) for n, facts in enumerate(versions)]


def _by_target(versions: Sequence[Facts]) -> Iterator[tuple[TargetIds, list[Facts]]]:
    named = [(facts, {*facts.targets}) for facts in versions]
    for target in sorted({one for _facts, targets in named for one in targets}, key=str):
        own = {"equipment_id": target[0], "barrier_id": target[1]}
        about = [facts for facts, targets in named if target in targets or not targets]
        yield target, [f.model_copy(update=own) if f.more_equipment_ids else f for f in about]


def _histories(versions: Sequence[Facts]) -> Iterator[tuple[TargetIds, list[list[Facts]]]]:
    work = [facts for facts in _numbered(versions) if facts.status]
    first_out = min((facts.number for facts in work if facts.status in OUT), default=0)
    return ((target, _rounds(own, first_out)) for target, own in _by_target(work))


def _rounds(versions: list[Facts], first_out: int) -> list[list[Facts]]:
    """In order. Without times of change, a start that arrives after the end begins a new round."""
    stages = get_args(Status)
    if all(facts.changed_at for facts in versions):
        return [sorted(versions, key=lambda f: (f.changed_at, stages.index(f.status), _content(f)))]
    rounds: list[list[Facts]] = [[]]
    for facts in versions:
        if facts.status in OUT and _is_over(rounds[-1]):
            is_old = facts.changed_at and not _is_after(facts, rounds[-1])
            if facts.confirmed or (facts.number > first_out and not is_old):
                rounds.append([])
        earlier_ends = [one.ended_at for one in rounds[-2] if one.ended_at] if rounds[1:] else []
        is_old_end = facts.ended_at and earlier_ends and facts.ended_at <= max(earlier_ends)
        rounds[-2 if is_old_end else -1].append(facts)
    return [*map(_by_stage, rounds)]


def _is_over(versions: list[Facts]) -> bool:
    telling = [facts for facts in _by_stage(versions) if facts.status != "open"]
    return bool(telling) and telling[-1].status in ENDS


def _by_stage(versions: list[Facts]) -> list[Facts]:
    """An end beats a start, unless the start's own times put it later."""
    if not (ends := [facts for facts in versions if facts.status in ENDS]):
        return versions
    return sorted(versions, key=lambda f: 1 if f.status in ENDS else 2 * _is_after(f, ends))


def _is_after(facts: Facts, versions: list[Facts]) -> bool:
    """Whether its own times put it after every end among the versions."""
    ends = [one for one in versions if one.status in ENDS]
    if facts.changed_at and all(facts.changed_at > end.known_at for end in ends):
        return True
    start = facts.starts_at
    return start is not None and all(start > (end.ended_at or end.known_at) for end in ends)


def _came_late(start: Facts, versions: list[Facts]) -> bool:
    """Whether a start that was put before the end, but came after it, could be a reopening."""
    ends = [facts for facts in versions if facts.status in ENDS]
    if start.changed_at or not ends or any(end.sent_at >= start.sent_at for end in ends):
        return False
    # A start that supplies the time which the end lacked is the other half of the same work.
    return start.starts_at is None or any(end.starts_at for end in ends)


def _outages(rounds: list[list[Facts]]) -> list[Outage]:
    found: list[Outage] = []
    for facts in (facts for versions in rounds for facts in versions):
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
        elif facts.status in ENDS:
            _end(found, facts)
        elif going_on and going_on.starts_at > facts.known_at:
            found.pop()  # sent back before it began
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


def checks(versions: Sequence[Facts]) -> list[Check]:
    """Each target's test as its latest version has it. Of two changed at once, a failure counts.

    A later version about another tag may be a correction, so it withdraws a pass, but no failure.
    """
    results = [facts for facts in versions if facts.result]
    if dated := all(facts.changed_at for facts in results):
        results.sort(key=lambda f: (f.changed_at, f.result == "fail", _content(f)))
    found = []
    for _target, (*_earlier, last) in _by_target(results):
        final = results[-1]
        is_final = last.changed_at == final.changed_at if dated else last.sent_at == final.sent_at
        if last.performed_at and (is_final or last.result == "fail"):
            facts = last.model_dump(include={*Check.model_fields})
            passed = last.result == "pass"
            found.append(Check(**facts, passed=passed, kind=last.test_kind, notes=last.description))
    return found


def _content(facts: Facts) -> Any:
    return facts.model_dump_json(exclude={"received_at", "batch_at"})
