"""Takes in a source's records. Each is stored, whatever becomes of it."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Site
from registry.models.integration import Message, MessageStatus, Record, Source
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.core import tags
from registry.services.integration import payloads
from registry.services.integration.applying import apply_record
from registry.services.integration.faults import Fault
from registry.services.integration.profiles import Profile
from registry.services.integration.reading import MAX_ID_LENGTH, OUT, TIMES, Facts, Reader
from registry.services.integration.values import date_order_shown, record_key
from registry.services.live.targets import find_target
from registry.text import fold
from solver import Source as File

WAITING = (MessageStatus.INBOX, MessageStatus.IGNORED)
OUTCOMES = ("accepted", "duplicate", "inbox", "ignored")
# Records per transaction, so that a large batch lets other writers in.
_CHUNK = 25
_HARMLESS = ("filtered", "ignored_tag")

T = TypeVar("T")


@dataclass(frozen=True)
class Receipt:
    message: Message
    outcome: str
    new: bool = True


def count(receipts: Iterable[Receipt]) -> dict[str, int]:
    counted = Counter(receipt.outcome for receipt in receipts)
    return {outcome: counted[outcome] for outcome in OUTCOMES}


def profile_of(source: Source) -> Profile:
    return Profile.model_validate_json(source.profile_text)


def receive_json(actor: Actor, source: Source, payload: Any) -> list[Receipt]:
    require(actor, Right.REPORT, source.site)
    receipts = receive(actor, source, payloads.json_records(payload, profile_of(source)))
    note_heard(actor, source)
    return receipts


def receive_csv(
    actor: Actor, source: Source, file: File, *, encoding: str = "", date_order: str = ""
) -> list[Receipt]:
    require(actor, Right.REPORT, source.site)
    profile = profile_of(source)
    rows = payloads.csv_records(file, profile, encoding)
    if not date_order and not profile.date_order:
        readers = (Reader(row, profile, "UTC") for row in rows)
        date_order = date_order_shown(reader.text(fact) for reader in readers for fact in TIMES)
    receipts = receive(actor, source, rows, date_order=date_order)
    note_heard(actor, source)
    return receipts


def receive(
    actor: Actor, source: Source, records: Sequence[Any], *, date_order: str = ""
) -> list[Receipt]:
    """If it is cut short, send it all again: what was stored is then a duplicate."""
    require(actor, Right.REPORT, source.site)
    if not source.enabled:
        raise Conflict(_("The source is switched off."))
    profile, receipts = profile_of(source), []
    for chunk in _chunks(records):
        with writing():
            new = [_take(actor, source, profile, raw, date_order) for raw in chunk]
            if any(receipt.new for receipt in new):
                audit.record(
                    actor, "source.received", source.code, site=source.site, after=count(new)
                )
        receipts += new
    return receipts


def note_heard(actor: Actor, source: Source) -> None:
    """The feed is alive, even if it had nothing to say."""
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
            rows = Message.objects.filter(pk__in=chunk).select_related("source", "site")
            for row in rows.order_by("id"):
                require(actor, Right.REPORT, row.site)
                before = {"status": row.status, "fault": row.fault, "facts": row.facts}
                _process(actor, row, profile_of(row.source))
                after = {"status": row.status, "fault": row.fault, "facts": row.facts}
                if after != before:
                    audit.record(
                        actor, "message.replayed", row.pk, site=row.site, before=before, after=after
                    )
                receipts.append(Receipt(row, row.status))
    return receipts


def replay_waiting(actor: Actor, source: Source) -> list[Receipt]:
    require(actor, Right.REPORT, source.site)
    return replay(actor, source.messages.filter(status__in=WAITING).only("source"))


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
        row.save(update_fields=["status"])
        audit.record(actor, "message.dismissed", row.pk, site=row.site, reason=reason)
        return row


def _chunks(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK))


def _take(actor: Actor, source: Source, profile: Profile, raw: Any, date_order: str) -> Receipt:
    digest = hashlib.sha256(json.dumps(raw, sort_keys=True).encode()).hexdigest()
    message = source.messages.filter(digest=digest).first()
    if message and message.status not in WAITING:
        return Receipt(message, "duplicate", new=False)
    known = message.status if message else None
    text = json.dumps(raw, ensure_ascii=False).encode(errors="replace").decode()
    message = message or Message(site=source.site, source=source, raw_text=text, digest=digest)
    message.date_order = date_order or message.date_order
    _process(actor, message, profile)
    return Receipt(message, message.status, new=message.status != known)


def _process(actor: Actor, message: Message, profile: Profile) -> None:
    reader = Reader(message.raw, profile, message.site.time_zone, message.date_order)
    names = reader.texts("equipment") or reader.texts("barrier")
    message.external_id = reader.text("external_id")[:MAX_ID_LENGTH]
    message.tag = next(iter(names), "")[:200]
    message.search_text = fold(message.external_id, *names, reader.text("description"))[:4000]
    message.status = message.status or MessageStatus.INBOX
    message.save()
    try:
        reader.check_shape()
        target = _target_of(actor, message.site, reader)
        facts = reader.facts(message.received_at).model_copy(update=target)
        if not target and (facts.status in (*OUT, "open") or facts.performed_at):
            raise Fault("no_target")
        _accept(actor, message, facts)
    except Fault as fault:
        message.refresh_from_db()
        if message.status == MessageStatus.ACCEPTED:
            # What it reported stands, rather than vanish from the figures.
            raise Invalid(str(fault)) from None
        message.fault = fault.stored
        message.status = MessageStatus.IGNORED if fault.code in _HARMLESS else MessageStatus.INBOX
        message.save(update_fields=["fault", "status"])


def _accept(actor: Actor, message: Message, facts: Facts) -> None:
    earlier, key = message.record, record_key(message.external_id)
    try:
        with transaction.atomic():
            record = Record.objects.get_or_create(source=message.source, key=key)[0]
            message.record, message.facts = record, facts.model_dump(mode="json")
            message.status, message.fault = MessageStatus.ACCEPTED, None
            message.save()
            apply_record(actor, record)
            if earlier and earlier != record:
                apply_record(actor, earlier)
    except (Invalid, Conflict) as error:
        raise Fault("refused", value=error) from None


def _target_of(actor: Actor, site: Site, reader: Reader) -> dict[str, int]:
    """A barrier if one is named; else the first of the tags that the register knows."""
    if code := reader.text("barrier"):
        try:
            barrier = find_target(actor, barrier=code, hazard=reader.text("hazard"), site=site)
        except Invalid:
            raise Fault("unknown_barrier", value=code) from None
        return {"barrier_id": barrier.pk}
    names = [name[:200] for name in reader.texts("equipment")]
    for name in names:
        found = tags.match_tag([site], name)
        if len(found) > 1:
            raise Fault("ambiguous_tag", value=name, names=", ".join(row.tag for row in found))
        if found:
            return {"equipment_id": found[0].pk}
    if names and tags.is_ignored(site, names[0]):
        raise Fault("ignored_tag", value=names[0])
    if names:
        raise Fault("unknown_tag", value=" / ".join(names))
    return {}
