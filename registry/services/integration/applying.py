"""Brings the register's impairments and tests into line with what a record now means.

Only what the record has changed is touched, so a colleague's own correction stands until the
source says something new about the same thing.
"""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from registry.models import Barrier, Equipment
from registry.models.integration import Message, MessageStatus, Record
from registry.models.live import Impairment, ProofTest
from registry.models.live.targets import Target
from registry.services.base.permissions import Actor
from registry.services.integration import timeline
from registry.services.integration.faults import Fault
from registry.services.integration.reading import Facts
from registry.services.integration.timeline import About, Check, Outage
from registry.services.live import impairments, proof_tests

_TARGET = {"equipment_id", "barrier_id"}


def apply_record(actor: Actor, record: Record) -> None:
    """Call it inside `writing()`."""
    messages = list(record.messages.order_by("id").only("status", "fault", "facts", "record"))
    versions = [Facts.model_validate(message.facts) for message in messages]
    why, outages = f"{record.source.code}: {record.key}", timeline.outages(versions)
    record.applied = {
        "outages": _apply_outages(actor, record, outages, why),
        "tests": _apply_checks(actor, record, timeline.checks(versions), why),
    }
    record.is_open = any(outage.restored_at is None for outage in outages)
    # A review that is due stays due.
    now, due = timezone.now(), [record.review_at] if record.review_at else []
    foreseen = [f.foreseen_end for f in versions if f.foreseen_end and record.is_open]
    record.review_at = min([*due, *(end for end in foreseen if end > now)], default=None)
    record.save(update_fields=["applied", "is_open", "review_at"])
    _show_doubts(record, messages, versions)


def open_impairments(record: Record) -> QuerySet[Impairment]:
    ids = [one["id"] for one in record.applied.get("outages", [])]
    return Impairment.objects.open().filter(pk__in=ids)


def tests_of(record: Record) -> list[Any]:
    single = record.applied.get("test")  # as 0.2.0 stored it
    return [single] if single else list(record.applied.get("tests", []))


def _show_doubts(record: Record, messages: list[Message], versions: list[Facts]) -> None:
    """A version that counts is in the inbox for as long as there is a doubt about it."""
    faults = {place: facts.doubt for place, facts in enumerate(versions) if facts.doubt}
    doubts = list(timeline.doubts(versions, timezone.now()))
    # What a person has ended is settled.
    rows = open_impairments(record) if doubts or faults or record.missing else []
    still_open = {(row.equipment_id, row.barrier_id): str(row.target) for row in rows}
    for place, fault in list(faults.items()):
        superseded = place < len(versions) - 1 or not still_open
        if superseded and fault["code"] in ("left_out", "not_completed"):
            del faults[place]
    for place, code, target in doubts:
        if place not in faults and (target in still_open or code == "late_start"):
            names = [still_open.get(t) for p, c, t in doubts if (p, c) == (place, code)]
            faults[place] = Fault(code, names=", ".join(filter(None, names))).stored
    if record.missing and still_open:
        faults.setdefault(len(versions) - 1, Fault("missing").stored)
    for place, message in enumerate(messages):
        if message.status != MessageStatus.DISMISSED and message.fault != faults.get(place):
            message.fault = faults.get(place)
            message.status = MessageStatus.INBOX if message.fault else MessageStatus.ACCEPTED
            message.save(update_fields=["status", "fault"])


def _apply_outages(actor: Actor, record: Record, wanted: list[Outage], why: str) -> list[Any]:
    old = {one["id"]: Outage.model_validate(one) for one in record.applied.get("outages", [])}
    rows = Impairment.objects.in_bulk(old)
    applied = []
    # Latest first, so that what is out now keeps its impairment, and the decisions on it.
    for outage in reversed(wanted):
        same = [pk for pk in old if old[pk].target == outage.target]
        pk = min(same, key=lambda pk: _distance(old[pk], outage), default=None)
        if pk is None or (rows[pk].cancelled_at and old[pk].restored_at and not outage.restored_at):
            facts = outage.model_dump(exclude=_TARGET)
            pk = impairments.open_impairment(actor, _target(outage), **facts).pk
        else:
            before = old.pop(pk).model_dump()
            changes = {key: value for key, value in outage if value != before[key]}
            if changes and not rows[pk].cancelled_at:
                impairments.amend_impairment(actor, rows[pk], note=why, **changes)
        applied.append({"id": pk} | outage.model_dump(mode="json"))
    for pk in old:
        impairments.cancel_impairment(actor, rows[pk], reason=why)
    return applied[::-1]


def _distance(old: Outage, new: Outage) -> tuple[bool, float]:
    both_open = old.restored_at is None and new.restored_at is None
    return not both_open, abs((old.starts_at - new.starts_at).total_seconds())


def _apply_checks(actor: Actor, record: Record, wanted: list[Check], why: str) -> list[Any]:
    old = {one["id"]: Check.model_validate(one) for one in tests_of(record)}
    applied = []
    for check in wanted:
        pk = next((pk for pk in old if old[pk] == check), None)
        if old.pop(pk, None) is None:
            facts = check.model_dump(exclude=_TARGET)
            pk = proof_tests.record_test(actor, _target(check), **facts).pk
        applied.append({"id": pk} | check.model_dump(mode="json"))
    for test in ProofTest.objects.filter(pk__in=old):
        proof_tests.void_test(actor, test, reason=why)
    return applied


def _target(about: About) -> Target:
    if about.equipment_id:
        return Equipment.objects.get(pk=about.equipment_id)
    return Barrier.objects.get(pk=about.barrier_id or 0)
