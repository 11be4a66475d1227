"""Decides what becomes of a stored message: it counts, waits in the inbox, or is ignored."""

import re
from collections.abc import Iterable
from contextlib import suppress

from django.db import transaction

from registry.models import Equipment
from registry.models.integration import Message, MessageStatus, Record, Source
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor
from registry.services.core import tags
from registry.services.integration import screening
from registry.services.integration.applying import apply_record, open_impairments, reopen
from registry.services.integration.faults import QUESTIONS, Fault
from registry.services.integration.likely_tags import LikelyTags
from registry.services.integration.profiles import Profile
from registry.services.integration.reading import (
    END_STATUSES,
    MAX_ID_LENGTH,
    OUT_STATUSES,
    Facts,
    RecordReader,
)
from registry.services.integration.values import record_key
from registry.services.live.targets import find_target
from registry.text import fold

MAX_TAGS = 200
_HARMLESS = ("filtered", "ignored_tag", "other_site", "task")
# A comma between digits may be a thousands mark.
_TAG_SEPARATOR = re.compile(r"[;\n]|,(?!\d{3}(?!\w|-))")


def profile_of(source: Source) -> Profile:
    return Profile.model_validate_json(source.profile_text)


class Processor:
    """For one source. Call its methods inside `writing()`."""

    def __init__(self, actor: Actor, source: Source) -> None:
        self.actor, self.source, self.site = actor, source, source.site
        self.profile, self.likely_tags = profile_of(source), LikelyTags(source.site)

    def process(self, message: Message) -> Fault | None:
        """Return the fault that kept it from being read, if any."""
        reader = self._reader(message)
        names = [name for names in reader.tags() for name in names] or reader.texts("barrier")
        message.external_id = reader.text("external_id")[:MAX_ID_LENGTH]
        message.tag = next(iter(names), "")[:200]
        message.search_text = fold(message.external_id, *names, reader.text("description"))[:4000]
        message.status = message.status or MessageStatus.INBOX
        message.save()
        try:
            reader.check_shape()
            self._accept(message, self._screened_facts(message, reader))
        except Fault as fault:
            message.refresh_from_db()
            self._refuse(message, fault)
            return fault
        return None

    def replay(self, message: Message) -> None:
        """A person's replay also answers the question that the message is in the inbox for."""
        code, was_accepted = (message.fault or {}).get("code"), message.status == "accepted"
        if code == "ended_by_hand" and message.record:
            reopen(self.actor, message.record, Facts.model_validate(message.facts))
        elif code in QUESTIONS:
            message.facts = (message.facts or {}) | {"confirmed": True}
        if (fault := self.process(message)) and was_accepted and message.record:
            # What it reported stands, rather than vanish from the figures.
            raise Invalid(str(fault))

    def review(self, record: Record) -> None:
        """Withdraw it if it is not ours. If it is open, read its versions again."""
        record.review_at = None
        record.save(update_fields=["review_at"])
        messages = list(record.messages.order_by("id"))
        if not messages:
            return
        reader = self._reader(messages[-1])
        left_out = screening.reason_to_leave_out(self.source, reader)
        with suppress(Invalid, Conflict), transaction.atomic():
            if left_out and self._withdraw(record, reader, left_out):
                return
        for message in messages if record.is_open else []:
            if message.status != MessageStatus.DISMISSED:
                message.refresh_from_db()
                self.process(message)
        if any((message.facts or {}).get("foreseen_end") for message in messages):
            # Even if no version was read again.
            record.refresh_from_db()
            with suppress(Invalid, Conflict), transaction.atomic():
                apply_record(self.actor, record)

    def settle_tasks(self, messages: Iterable[Message]) -> None:
        """Judge again the waiting tasks that these are the order of, or a version of."""
        if not self.profile.tasks:
            return
        ids = {message.external_id for message in messages}
        waiting = self.source.messages.filter(status="inbox", fault__code="task_elsewhere")
        for task in waiting:
            if ids & {task.external_id, self._parent_id(self._reader(task))}:
                self.process(task)

    def _reader(self, message: Message) -> RecordReader:
        return RecordReader(message.raw, self.profile, self.site.time_zone, message.date_order)

    def _record(self, external_id: str) -> Record | None:
        return self.source.records.filter(key=record_key(external_id)).first()

    def _screened_facts(self, message: Message, reader: RecordReader) -> Facts:
        if (left_out := screening.reason_to_leave_out(self.source, reader)) is None:
            return self._facts(message, reader)
        record = self._record(message.external_id)
        if record and not self._withdraw(record, reader, left_out) and record.is_open:
            # An impairment that is open is followed to its end, or it would never have one.
            facts = self._facts(message, reader)
            if facts.status not in END_STATUSES:
                facts.doubt = Fault("left_out", field=left_out.stored["field"]).stored
            return facts
        if left_out.code == "no_value" and not self._would_count(message, reader):
            raise Fault("filtered", field=left_out.stored["field"], value="")
        if left_out.code == "task":
            self._check_task(message, reader)
        raise left_out

    def _would_count(self, message: Message, reader: RecordReader) -> bool:
        try:
            facts = self._facts(message, reader)
        except Fault as fault:
            return fault.code not in _HARMLESS
        return facts.status in OUT_STATUSES or facts.result is not None

    def _parent_id(self, reader: RecordReader) -> str:
        parent = reader.cell(self.profile.tasks.parent) if self.profile.tasks else ""
        site = reader.text("external_id").removesuffix(reader.text("work_order") or "/")
        return site + parent if parent and site.endswith("/") else parent

    def _parent(self, reader: RecordReader) -> Record | None:
        return self._record(name) if (name := self._parent_id(reader)) else None

    def _check_task(self, message: Message, reader: RecordReader) -> None:
        """A task in progress may be the only report that its equipment is out."""
        try:
            facts = self._facts(message, reader)
        except Fault:
            return
        if facts.status not in OUT_STATUSES or self._is_outdated(message, facts):
            return
        parent, name = self._parent(reader), self._parent_id(reader)
        stored = parent.messages.values_list("facts", flat=True) if parent else []
        versions = [one for one in map(Facts.model_validate, stored) if one.status != "open"]
        if {target for version in versions for target in version.targets} >= {*facts.targets}:
            return
        latest = self.source.messages.filter(external_id=name).first()
        if not (latest and (latest.fault or {}).get("code") == "filtered"):
            raise Fault("task_elsewhere", value=name, names=message.tag)

    def _is_outdated(self, task: Message, facts: Facts) -> bool:
        for other in self.source.messages.filter(external_id=task.external_id).exclude(pk=task.pk):
            with suppress(Fault):
                known_at = self._reader(other).facts(other.received_at).known_at
                if (known_at, other.pk) > (facts.known_at, task.pk):
                    return True
        return False

    def _withdraw(self, record: Record, reader: RecordReader, fault: Fault) -> bool:
        """Take back what another site's record did, or a task whose order impairs the same."""
        if fault.code == "task":
            parent, ids = self._parent(reader), ("equipment_id", "barrier_id")
            covered = {*open_impairments(parent).values_list(*ids)} if parent else set()
            own = {*open_impairments(record).values_list(*ids)}
            if not own or not own <= covered or parent == record:
                return False
        elif fault.code != "other_site":
            return False
        elif any(
            self._reader(message).cell(fault.stored["field"]) != fault.stored["value"]
            for message in record.messages.all()
        ):
            return False  # the profile's id does not tell the sites' orders apart
        record.messages.update(status=MessageStatus.IGNORED, fault=fault.stored, record=None)
        apply_record(self.actor, record)
        return True

    def _facts(self, message: Message, reader: RecordReader) -> Facts:
        barrier_id, doubt, equipment = None, None, list[Equipment]()
        if code := reader.text("barrier"):
            barrier_id = self._barrier(code, reader.text("hazard"))
        else:
            equipment, doubt = self._equipment(message, reader.tags())
        old = Facts.model_validate(message.facts) if message.facts else None
        facts = reader.facts(message.received_at)
        facts.barrier_id, facts.batch_at = barrier_id, message.batch_at
        facts.confirmed = bool(old and old.confirmed)
        if facts.on_hold and facts.confirmed:
            facts.status = "out_of_service"
        facts.doubt = doubt.stored if doubt else facts.doubt
        if equipment:
            facts.equipment_id, *facts.more_equipment_ids = (row.pk for row in equipment)
        if not facts.targets and (facts.status in (*OUT_STATUSES, "open") or facts.performed_at):
            sent_back = facts.status == "open" and not facts.performed_at
            if not (sent_back and self._record(message.external_id)):
                raise Fault("no_target")
        return facts

    def _barrier(self, code: str, hazard: str) -> int:
        try:
            return find_target(self.actor, barrier=code, hazard=hazard, site=self.site).pk
        except Invalid:
            raise Fault("unknown_barrier", value=code) from None

    def _equipment(
        self, message: Message, lists: list[list[str]]
    ) -> tuple[list[Equipment], Fault | None]:
        """The equipment of the first list with a known tag, and a fault for its other tags."""
        for names in lists:
            matches = self._matches(names)
            known = [found[0] for found in matches.values() if len(found) == 1]
            unclear = [
                name
                for name, found in matches.items()
                if found[1:] or not (found or (known and tags.is_ignored(self.site, name)))
            ]
            if known or any(matches.values()):
                fault = self._tag_fault(message, unclear, matches[unclear[0]]) if unclear else None
                if fault and not known:
                    raise fault
                return [*dict.fromkeys(known)], fault
        if not lists:
            return [], None
        if not (unknown := [name for name in lists[0] if not tags.is_ignored(self.site, name)]):
            raise Fault("ignored_tag", value=lists[0][0])
        raise self._tag_fault(
            message, unknown + [name for names in lists[1:] for name in names], []
        )

    def _matches(self, names: list[str]) -> dict[str, list[Equipment]]:
        """A text that is no tag may be several, if any of its parts is one."""
        if len(names) > MAX_TAGS:
            raise Fault("too_many_tags", count=MAX_TAGS)
        matches = {name: tags.match_tag([self.site], name[:200]) for name in names}
        if len(names) == 1 and not matches[names[0]]:
            parts = [part for part in map(str.strip, _TAG_SEPARATOR.split(names[0])) if part]
            if len(parts) > 1 and any((split := self._matches(parts)).values()):
                return split
        return matches

    def _tag_fault(self, message: Message, names: list[str], found: list[Equipment]) -> Fault:
        if message.tag != (tag := names[0][:200]) and not found:
            message.tag = tag  # the one that the inbox offers to map
            message.save(update_fields=["tag"])
        if found:
            return Fault("ambiguous_tag", value=tag, names=", ".join(row.tag for row in found))
        likely = self.likely_tags.of(*(name[:200] for name in names))
        details = {"likely": ", ".join(likely)} if likely else {}
        return Fault("unknown_tag", value=" / ".join(names), **details)

    def _accept(self, message: Message, facts: Facts) -> None:
        earlier, key = message.record, record_key(message.external_id)
        try:
            with transaction.atomic():
                record = Record.objects.get_or_create(source=self.source, key=key)[0]
                message.record, message.facts = record, facts.model_dump(mode="json")
                message.status, message.fault = MessageStatus.ACCEPTED, None
                message.save()
                apply_record(self.actor, record)
                if earlier and earlier != record:
                    apply_record(self.actor, earlier)
        except (Invalid, Conflict) as error:
            raise Fault("refused", value=error) from None
        message.refresh_from_db(fields=["status", "fault"])

    def _refuse(self, message: Message, fault: Fault) -> None:
        harmless = fault.code in _HARMLESS
        if message.record_id:
            if harmless:
                return
            # It goes on counting as it was first read.
            message.facts = (message.facts or {}) | {"doubt": fault.stored}
        message.fault = fault.stored
        message.status = MessageStatus.IGNORED if harmless else MessageStatus.INBOX
        message.save(update_fields=["fault", "status", "facts"])
