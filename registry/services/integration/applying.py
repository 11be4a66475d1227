"""Brings the register's impairments and tests into line with what a record now means.

Only what the record has changed is touched, so a colleague's own correction stands until the
source says something new about the same thing.
"""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from registry.models import AuditEntry, Barrier, Equipment
from registry.models.integration import Message, MessageStatus, Record
from registry.models.live import Impairment, ProofTest
from registry.models.live.targets import Target
from registry.services.base.permissions import Actor
from registry.services.integration import timeline
from registry.services.integration.faults import Fault
from registry.services.integration.reading import Facts
from registry.services.integration.timeline import Outage, ReportedTest, TargetedEntry
from registry.services.integration.values import record_key
from registry.services.live import impairments, proof_tests

_TARGET = {"equipment_id", "barrier_id"}


def apply_record(actor: Actor, record: Record) -> None:
    """Call it inside `writing()`."""
    messages = list(record.messages.order_by("id").only("status", "fault", "facts", "record"))
    versions = [Facts.model_validate(message.facts) for message in messages]
    now = timezone.now()
    note, outages = (
        _audit_note(record),
        timeline.outages(versions, _effective_now(record, versions, now)),
    )
    record.applied = {
        "outages": _apply_outages(actor, record, outages, note),
        "tests": _apply_tests(actor, record, timeline.reported_tests(versions), note),
    }
    record.is_open = any(outage.restored_at is None for outage in outages)
    # A review that is due stays due.
    due = [record.review_at] if record.review_at else []
    moments = [f.foreseen_end for f in versions] + [f.starts_at for f in versions if record.is_open]
    record.review_at = min([*due, *(one for one in moments if one and one > now)], default=None)
    record.save(update_fields=["applied", "is_open", "review_at"])
    _update_inbox(record, messages, versions, now)


def reopen(actor: Actor, record: Record, facts: Facts) -> None:
    """Reopen the record's impairments that a person ended by hand."""
    for row in _ended_by_hand(record):
        if (row.equipment_id, row.barrier_id) not in facts.targets:
            continue
        if row.cancelled_at:
            # Forgotten, so that a new one is opened.
            record.applied["outages"] = [o for o in record.applied["outages"] if o["id"] != row.pk]
            record.save(update_fields=["applied"])
        else:
            impairments.amend_impairment(actor, row, note=_audit_note(record), restored_at=None)


def open_impairments(record: Record) -> QuerySet[Impairment]:
    ids = [one["id"] for one in record.applied.get("outages", [])]
    return Impairment.objects.open().filter(pk__in=ids)


def tests_of(record: Record) -> list[Any]:
    single = record.applied.get("test")  # as 0.2.0 stored it
    return [single] if single else list(record.applied.get("tests", []))


def _audit_note(record: Record) -> str:
    return f"{record.source.code}: {record.key}"


def _effective_now(record: Record, versions: list[Facts], now: datetime) -> datetime:
    """Now, or when an unreadable later version arrived, since that may have moved the end."""
    if not any(facts.foreseen_end for facts in versions):
        return now
    unread = record.source.messages.filter(
        status=MessageStatus.INBOX, record=None, received_at__gte=versions[-1].received_at
    ).values_list("external_id", "received_at")
    return min((at for name, at in unread if record_key(name) == record.key), default=now)


def _ended_by_hand(record: Record) -> list[Impairment]:
    ids = [one["id"] for one in record.applied.get("outages", []) if not one["restored_at"]]
    return [row for row in Impairment.objects.filter(pk__in=ids) if not row.is_open]


def _reported_after_manual_end(record: Record, versions: list[Facts]) -> dict[int, list[str]]:
    """By version index, the targets reported out after a person ended their impairment."""
    found: dict[int, list[str]] = {}
    for row in _ended_by_hand(record) if versions[1:] else []:
        # The log has when it was done: `restored_at` may be back-dated.
        log = AuditEntry.objects.filter(action="impairment.restored", object_id=str(row.pk))
        moment = row.cancelled_at or max(log.values_list("at", flat=True), default=row.updated_at)
        index = timeline.reported_since(versions, (row.equipment_id, row.barrier_id), moment)
        if index is not None:
            found.setdefault(index, []).append(str(row.target))
    return found


def _update_inbox(
    record: Record, messages: list[Message], versions: list[Facts], now: datetime
) -> None:
    """Keep an accepted version in the inbox for as long as there is a doubt about it."""
    faults = {index: facts.doubt for index, facts in enumerate(versions) if facts.doubt}
    doubts = list(timeline.doubts(versions, now))
    # What a person has ended is settled.
    rows = open_impairments(record) if doubts or faults or record.missing else []
    still_open = {(row.equipment_id, row.barrier_id): str(row.target) for row in rows}
    for index, fault in list(faults.items()):
        superseded, end = index < len(versions) - 1, versions[index].foreseen_end
        if fault["code"] == "future_time":
            is_settled = end is not None and (superseded or end <= now)
        else:
            lapses = fault["code"] in ("left_out", "not_completed")
            is_settled = lapses and (superseded or not still_open)
        if is_settled:
            del faults[index]
    for index, tags in _reported_after_manual_end(record, versions).items():
        faults.setdefault(index, Fault("ended_by_hand", names=", ".join(tags)).stored)
    for index, code, target in doubts:
        if index not in faults and (target in still_open or code in ("late_start", "on_hold")):
            names = [still_open.get(t) for p, c, t in doubts if (p, c) == (index, code)]
            faults[index] = Fault(code, names=", ".join(filter(None, names))).stored
    if record.missing and still_open:
        faults.setdefault(len(versions) - 1, Fault("missing").stored)
    for index, message in enumerate(messages):
        if message.status != MessageStatus.DISMISSED and message.fault != faults.get(index):
            message.fault = faults.get(index)
            message.status = MessageStatus.INBOX if message.fault else MessageStatus.ACCEPTED
            message.save(update_fields=["status", "fault"])


def _apply_outages(actor: Actor, record: Record, wanted: list[Outage], note: str) -> list[Any]:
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
                impairments.amend_impairment(actor, rows[pk], note=note, **changes)
        applied.append({"id": pk} | outage.model_dump(mode="json"))
    for pk in old:
        impairments.cancel_impairment(actor, rows[pk], reason=note)
    return applied[::-1]


def _distance(old: Outage, new: Outage) -> tuple[bool, float]:
    both_open = old.restored_at is None and new.restored_at is None
    return not both_open, abs((old.starts_at - new.starts_at).total_seconds())


def _apply_tests(actor: Actor, record: Record, wanted: list[ReportedTest], note: str) -> list[Any]:
    old = {one["id"]: ReportedTest.model_validate(one) for one in tests_of(record)}
    applied = []
    for check in wanted:
        pk = next((pk for pk in old if old[pk] == check), None)
        if old.pop(pk, None) is None:
            facts = check.model_dump(exclude=_TARGET)
            pk = proof_tests.record_test(actor, _target(check), **facts).pk
        applied.append({"id": pk} | check.model_dump(mode="json"))
    for test in ProofTest.objects.filter(pk__in=old):
        proof_tests.void_test(actor, test, reason=note)
    return applied


def _target(about: TargetedEntry) -> Target:
    if about.equipment_id:
        return Equipment.objects.get(pk=about.equipment_id)
    return Barrier.objects.get(pk=about.barrier_id or 0)
