"""What a record means, from all its versions together.

The answer depends on the set of versions and not on their arrival, which is what makes
duplicates and late deliveries harmless. Only versions with no time of change, or with the same
one, go by arrival: nothing else tells them apart.

Each tag has its own history, made of the versions that name it or name nothing.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import zip_longest
from math import inf
from typing import Any, get_args

from pydantic import BaseModel

from registry.services.integration.profiles import Status
from registry.services.integration.reading import END_STATUSES, OUT_STATUSES, Facts, TargetIds
from registry.services.live.times import CLOCK_SKEW


class TargetedEntry(BaseModel):
    equipment_id: int | None
    barrier_id: int | None
    work_order: str

    @property
    def target(self) -> TargetIds:
        return self.equipment_id, self.barrier_id


class Outage(TargetedEntry):
    kind: str
    pfd: float | None
    starts_at: datetime
    expected_end: datetime | None
    restored_at: datetime | None = None
    reason: str
    compensating_measures: str


class ReportedTest(TargetedEntry):
    passed: bool
    kind: str
    performed_at: datetime
    notes: str


def outages(versions: Sequence[Facts], now: datetime) -> list[Outage]:
    """From versions in their order of arrival. Work that is put on hold stays out of service."""
    return [one for _target, rounds in _histories(versions) for one in _outages(rounds, now)]


def reported_since(versions: Sequence[Facts], target: TargetIds, moment: datetime) -> int | None:
    """The index of the target's latest start, if it came after `moment` and is no resend."""
    rounds = dict(_histories(versions))[target]
    starts = [facts for own in rounds for facts in own if facts.status in OUT_STATUSES]
    known = {_content(facts) for facts in starts if facts.received_at <= moment}
    return starts[-1].number if starts and _content(starts[-1]) not in known else None


def doubts(versions: Sequence[Facts], now: datetime) -> Iterator[tuple[int, str, TargetIds]]:
    """What a person should settle: the version's index, a fault code, and the target."""
    ends = [
        f
        for f in _numbered(versions)
        if f.status in END_STATUSES and (f.foreseen_end or now) <= now
    ]
    for target, rounds in _histories(versions):
        latest = rounds[-1]
        if not (starts := [facts for facts in latest if facts.status in OUT_STATUSES]):
            if latest[-1].on_hold:
                yield latest[-1].number, "on_hold", target
            continue
        first, last = min(starts, key=lambda facts: facts.number), starts[-1]
        ongoing = next((one for one in _outages(rounds, now) if one.restored_at is None), None)
        if ongoing is None:
            if _came_late(last, latest):
                yield last.number, "late_start", target
            continue
        if len(rounds) > 1 and not (first.confirmed or _is_after(first, rounds[-2])):
            yield first.number, "reopened", target
        if last.starts_at and ongoing.starts_at <= now < last.starts_at:
            yield last.number, "postponed", target
        for tied in (f for f in latest if f.changed_at and f.changed_at == last.changed_at):
            if tied.status in END_STATUSES and tied.number < last.number and not last.confirmed:
                yield last.number, "reopened", target
            is_later = tied.number > last.number
            if tied.status == "open" and is_later and tied.received_at < ongoing.starts_at:
                yield tied.number, "sent_back", target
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
    first_out = min((facts.number for facts in work if facts.status in OUT_STATUSES), default=0)
    return ((target, _rounds(own, first_out)) for target, own in _by_target(work))


def _rounds(versions: list[Facts], first_out: int) -> list[list[Facts]]:
    """In order. Without times of change, a start that arrives after the end begins a new round."""
    if all(facts.changed_at for facts in versions):
        return [_by_time_of_change(versions)]
    rounds: list[list[Facts]] = [[]]
    for facts in versions:
        if facts.status in OUT_STATUSES and _is_over(rounds[-1]):
            is_old = facts.changed_at and not _is_after(facts, rounds[-1])
            if facts.confirmed or (facts.number > first_out and not is_old):
                rounds.append([])
        earlier_ends = [one.ended_at for one in rounds[-2] if one.ended_at] if rounds[1:] else []
        is_old_end = facts.ended_at and earlier_ends and facts.ended_at <= max(earlier_ends)
        rounds[-2 if is_old_end else -1].append(facts)
    return [*map(_by_stage, rounds)]


def _by_time_of_change(versions: list[Facts]) -> list[Facts]:
    """In a tie the one further along counts, but a start that came after the end reopens."""
    stages = get_args(Status)
    last_end = {
        facts.changed_at: facts.number for facts in versions if facts.status in END_STATUSES
    }

    def sort_key(facts: Facts) -> Any:
        reopens = facts.status in OUT_STATUSES and facts.number > last_end.get(
            facts.changed_at, inf
        )
        stage = stages.index(facts.status)
        if facts.status == "open" and facts.confirmed:
            stage = len(stages)
        severity = facts.pfd or 0, facts.foreseen_end.timestamp() if facts.foreseen_end else inf
        return facts.changed_at, reopens, stage, severity, _content(facts)

    return sorted(versions, key=sort_key)


def _is_over(versions: list[Facts]) -> bool:
    telling = [facts for facts in _by_stage(versions) if facts.status != "open"]
    return bool(telling) and telling[-1].status in END_STATUSES


def _by_stage(versions: list[Facts]) -> list[Facts]:
    """An end beats a start, unless the start's own times put it later."""
    if not (ends := [facts for facts in versions if facts.status in END_STATUSES]):
        return versions
    return sorted(versions, key=lambda f: 1 if f.status in END_STATUSES else 2 * _is_after(f, ends))


def _is_after(facts: Facts, versions: list[Facts]) -> bool:
    """Whether its own times put it after every end among the versions."""
    ends = [one for one in versions if one.status in END_STATUSES]
    if facts.changed_at and all(facts.changed_at > end.known_at for end in ends):
        return True
    start = facts.starts_at
    return start is not None and all(start > (end.ended_at or end.known_at) for end in ends)


def _came_late(start: Facts, versions: list[Facts]) -> bool:
    """Whether a start that was put before the end, but came after it, could be a reopening."""
    ends = [facts for facts in versions if facts.status in END_STATUSES]
    if start.changed_at or not ends or any(end.sent_at >= start.sent_at for end in ends):
        return False
    # A start that supplies the time which the end lacked is the other half of the same work,
    # but only an end that says when it was can be known to follow that start.
    return start.starts_at is None or any(end.starts_at or not end.ended_at for end in ends)


def _with_foreseen_ends(versions: list[Facts], now: datetime) -> Iterator[Facts]:
    """An end given in advance counts once it has passed, unless another version came before it."""
    for facts, following in zip_longest(versions, versions[1:]):
        end, is_end = facts.foreseen_end, facts.status in END_STATUSES
        yield facts.model_copy(update={"status": "open"}) if end and is_end else facts
        if end and end <= (min(now, following.known_at) if following else now):
            status = facts.status if is_end else "cancelled"
            yield facts.model_copy(update={"status": status, "ended_at": end})


def _outages(rounds: list[list[Facts]], now: datetime) -> list[Outage]:
    found: list[Outage] = []
    for facts in _with_foreseen_ends([facts for versions in rounds for facts in versions], now):
        ongoing = found[-1] if found and found[-1].restored_at is None else None
        if facts.status in OUT_STATUSES:
            if ongoing:
                found.pop()
            start = facts.starts_at
            ended = found[-1].restored_at if found else None
            if start is None or (ended and start < ended):
                # An order that is opened again keeps its first start, which is over.
                start = ongoing.starts_at if ongoing else facts.known_at
            elif ongoing and _is_postponed(ongoing, facts):
                start = ongoing.starts_at
            found.append(_outage(facts, start))
        elif facts.status in END_STATUSES:
            _apply_end(found, facts)
        elif ongoing and ongoing.starts_at > facts.known_at:
            found.pop()  # sent back before it began
        elif ongoing and facts.expected_end:
            ongoing.expected_end = facts.expected_end
    for outage in found:
        if outage.expected_end and outage.expected_end <= outage.starts_at:
            outage.expected_end = None
    return [one for one in found if one.restored_at is None or one.starts_at < one.restored_at]


def _is_postponed(outage: Outage, facts: Facts) -> bool:
    """A new plan for work that has begun does not put the equipment back in service."""
    is_plan = facts.starts_at is not None and facts.starts_at > facts.received_at + CLOCK_SKEW
    return is_plan and outage.starts_at <= facts.known_at and not facts.confirmed


def _apply_end(found: list[Outage], facts: Facts) -> None:
    whole = facts.status == "done" and facts.starts_at and facts.ended_at
    last = found[-1] if found else None
    start = facts.starts_at if whole else None
    if start and (last is None or (last.restored_at and start > last.restored_at)):
        # The only report of this work is that it was done, and when.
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
        kind=str(facts.status) if facts.status in OUT_STATUSES else usual_kind,
        starts_at=start,
        reason=facts.description,
    )


def reported_tests(versions: Sequence[Facts]) -> list[ReportedTest]:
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
            facts = last.model_dump(include={*ReportedTest.model_fields})
            passed = last.result == "pass"
            found.append(
                ReportedTest(**facts, passed=passed, kind=last.test_kind, notes=last.description)
            )
    return found


def _content(facts: Facts) -> Any:
    return facts.model_dump_json(exclude={"received_at", "batch_at", "confirmed"})
