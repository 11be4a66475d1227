"""Takes in a source's records. Each is stored, whatever becomes of it."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models.integration import Message, MessageStatus, Record, Source
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM, Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.integration import payloads, repeats
from registry.services.integration.applying import apply_record
from registry.services.integration.faults import QUESTIONS
from registry.services.integration.processing import Processor, profile_of
from registry.services.integration.reading import TIME_FACTS, RecordReader
from registry.services.integration.values import infer_date_order, record_key
from solver import Source as File

WAITING = (MessageStatus.INBOX, MessageStatus.IGNORED)
OUTCOMES = ("accepted", "duplicate", "inbox", "ignored")
# Records per transaction, so that a large batch lets other writers in.
_CHUNK = 25

T = TypeVar("T")


@dataclass(frozen=True)
class Receipt:
    message: Message
    outcome: str
    new: bool = True


def count(receipts: Iterable[Receipt]) -> dict[str, int]:
    counted = Counter(receipt.outcome for receipt in receipts)
    return {outcome: counted[outcome] for outcome in OUTCOMES}


def receive_json(actor: Actor, source: Source, payload: Any) -> list[Receipt]:
    require(actor, Right.REPORT, source.site)
    receipts = receive(actor, source, payloads.json_records(payload, profile_of(source)))
    record_contact(actor, source)
    return receipts


def receive_csv(
    actor: Actor, source: Source, file: File, *, encoding: str = "", date_order: str = ""
) -> list[Receipt]:
    require(actor, Right.REPORT, source.site)
    profile = profile_of(source)
    rows = payloads.csv_records(file, profile, encoding)
    if not date_order and not profile.date_order:
        readers = (RecordReader(row, profile, "UTC") for row in rows)
        date_order = infer_date_order(
            reader.text(fact) for reader in readers for fact in TIME_FACTS
        )
    receipts = receive(actor, source, rows, date_order=date_order)
    record_contact(actor, source)
    return receipts


def receive(
    actor: Actor,
    source: Source,
    records: Sequence[Any],
    *,
    date_order: str = "",
    pulled: bool = False,
) -> list[Receipt]:
    """If it is cut short, send it all again: what was stored is then a duplicate."""
    require(actor, Right.REPORT, source.site)
    if not source.enabled:
        raise Conflict(_("The source is switched off."))
    processor, receipts = Processor(actor, source), dict[int, Receipt]()
    readers = [RecordReader(raw, processor.profile, "UTC") for raw in records]
    batch = repeats.Batch(source, readers, pulled=pulled)
    # A task is judged by its order, so orders go first.
    for chunk in _chunks(sorted(range(len(readers)), key=lambda index: readers[index].is_task)):
        with writing():
            source.refresh_from_db(fields=["siteid", "siteids_seen"])
            new = {index: _receive_one(processor, batch, index, date_order) for index in chunk}
            processor.settle_tasks(receipt.message for receipt in new.values() if receipt.new)
            if any(receipt.new for receipt in new.values()):
                after = count(_refresh_outcomes(new.values()))
                audit.record(actor, "source.received", source.code, site=source.site, after=after)
        receipts |= new
    return _refresh_outcomes(receipts[index] for index in sorted(receipts))


def record_contact(actor: Actor, source: Source) -> None:
    """Mark the source as alive, even if it sent no records."""
    with writing():
        row = Source.objects.filter(pk=source.pk)
        if row.filter(stale_announced=True).exists():
            audit.record(actor, "source.resumed", source.code, site=source.site)
        row.update(last_heard_at=timezone.now(), stale_announced=False)


def replay(actor: Actor, messages: Iterable[Message]) -> list[Receipt]:
    """Read them again, by the present profile, tags and aliases."""
    receipts = []
    for chunk in _chunks(sorted(message.pk for message in messages)):
        with writing():
            processors: dict[int, Processor] = {}
            for pk in chunk:
                row = Message.objects.select_related("source__site", "site").get(pk=pk)
                require(actor, Right.REPORT, row.site)
                if row.source_id not in processors:
                    processors[row.source_id] = Processor(actor, row.source)
                before = {"status": row.status, "fault": row.fault, "facts": row.facts}
                processors[row.source_id].replay(row)
                if row.record_id:
                    processors[row.source_id].settle_tasks([row])
                after = {"status": row.status, "fault": row.fault, "facts": row.facts}
                if after != before:
                    audit.record(
                        actor, "message.replayed", row.pk, site=row.site, before=before, after=after
                    )
                receipts.append(Receipt(row, row.status))
    return _refresh_outcomes(receipts)


def replay_waiting(actor: Actor, source: Source) -> list[Receipt]:
    require(actor, Right.REPORT, source.site)
    waiting = source.messages.filter(status__in=WAITING).exclude(fault__code__in=QUESTIONS)
    return replay(actor, waiting.only("source"))


def review_due_records(actor: Actor = SYSTEM, source: Source | None = None) -> None:
    """Re-read records whose meaning an upgrade, a change of site or time may have changed."""
    due = Record.objects.filter(review_at__lte=timezone.now()).order_by("-is_open", "id")
    due = due.filter(source=source) if source else due
    # Only so many at a time: the schedule comes back for the rest.
    for chunk in _chunks(list(due.values_list("pk", flat=True)[: 8 * _CHUNK])):
        with writing():
            for pk in chunk:
                if record := due.select_related("source__site").filter(pk=pk).first():
                    Processor(actor, record.source).review(record)


def dismiss(actor: Actor, message: Message, *, reason: str) -> Message:
    """Take it out of the inbox. It is kept, and can still be replayed."""
    with writing():
        row = Message.objects.select_related("site").get(pk=message.pk)
        require(actor, Right.EDIT, row.site)
        if row.status != MessageStatus.INBOX:
            raise Conflict(_("It is not in the inbox."))
        if not reason.strip():
            raise Invalid(_("Say why it does not matter."), "reason")
        row.status = MessageStatus.DISMISSED
        record = row.record if (row.fault or {}).get("code") == "reopened" else None
        if record:
            row.record = None  # it was an old record, sent again
        row.save(update_fields=["status", "record"])
        if record:
            apply_record(actor, record)
        elif row.record_id is None:
            # It may have held back an end that was given in advance.
            held = row.source.records.filter(key=record_key(row.external_id), is_open=True)
            for record in held:
                apply_record(actor, record)
        audit.record(actor, "message.dismissed", row.pk, site=row.site, reason=reason)
        return row


def _chunks(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK))


def _receive_one(
    processor: Processor, batch: repeats.Batch, index: int, date_order: str
) -> Receipt:
    source = processor.source
    message, digest = batch.find(index)
    if message and message.status not in WAITING:
        return Receipt(message, "duplicate", new=False)
    known = (message.status, message.facts) if message else None
    if message is None:
        text = json.dumps(batch.readers[index].raw, ensure_ascii=False)
        message = Message(site=source.site, source=source, digest=digest, batch_at=batch.at)
        message.raw_text = text.encode(errors="replace").decode()
    message.date_order = date_order or message.date_order
    processor.process(message)
    return Receipt(message, message.status, new=(message.status, message.facts) != known)


def _may_have_changed(message: Message) -> bool:
    return bool(message.record_id) or (message.fault or {}).get("code") == "task_elsewhere"


def _refresh_outcomes(receipts: Iterable[Receipt]) -> list[Receipt]:
    """A later record of the batch may have settled the doubt about an earlier one."""
    found = list(receipts)
    for index, receipt in enumerate(found):
        if receipt.outcome == MessageStatus.INBOX and _may_have_changed(receipt.message):
            receipt.message.refresh_from_db(fields=["status", "fault"])
            found[index] = replace(receipt, outcome=receipt.message.status)
    return found
