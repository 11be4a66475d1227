"""Tells a duplicate record from a new version that has the same content."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import time
from itertools import count
from zoneinfo import ZoneInfo

from django.utils import timezone

from registry.models.integration import Message, MessageStatus, Source
from registry.services.integration.reading import OUT_STATUSES, Facts, RecordReader


class Batch:
    """Records that came together.

    One with a time of change is the same version whenever it comes. One without is a new version
    if the order has said something else in between, unless the batch retells the order's history.
    So is one with only a date, if the order has said something else on that date.
    """

    def __init__(self, source: Source, readers: Sequence[RecordReader], *, pulled: bool) -> None:
        self.source, self.readers, self.pulled, self.at = source, readers, pulled, timezone.now()
        self.occurrences: list[int] = []
        # By order and by tags, the digests of what the batch says in turn.
        self.digests: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for reader in readers:
            digests, digest = (
                self.digests[reader.text("external_id")][_tags(reader)],
                _digest(reader),
            )
            if digests[-1:] != [digest]:
                digests.append(digest)
            self.occurrences.append(0 if reader.text("changed_at") else digests.count(digest) - 1)

    def find(self, index: int) -> tuple[Message | None, str]:
        """The message that it repeats, or else the digest under which to store it."""
        reader = self.readers[index]
        digest = _digest(reader, self.occurrences[index])
        message = self.source.messages.filter(digest=digest).first()
        if reader.text("changed_at") and not (message and self._has_only_a_date(message, reader)):
            return message or (self._with_other_fields(reader) if self.pulled else None), digest
        if message is None or self._is_history(reader):
            return message, digest
        for occurrence in count(1):
            digest = _digest(reader, occurrence)
            if (later := self.source.messages.filter(digest=digest).first()) is None:
                break
            message = later
        return None if _is_superseded(message) else message, digest

    def _has_only_a_date(self, message: Message, reader: RecordReader) -> bool:
        changed = Facts.model_validate(message.facts).changed_at if message.facts else None
        zone = ZoneInfo(reader.profile.time_zone or self.source.site.time_zone)
        return changed is not None and changed.astimezone(zone).time() == time.min

    def _is_history(self, reader: RecordReader) -> bool:
        own, digests = _tags(reader), self.digests[reader.text("external_id")]
        return sum(len(digests[tags]) for tags in digests if not own or tags in (own, "")) > 1

    def _with_other_fields(self, reader: RecordReader) -> Message | None:
        """The same version, as a pull that selected other fields stored it."""
        tasks = reader.profile.tasks
        names = {*reader.profile.names()} - ({tasks.flag, tasks.parent} if tasks else set())
        for message in self.source.messages.filter(external_id=reader.text("external_id"))[:5]:
            old = RecordReader(message.raw, reader.profile, "UTC")
            shared = names | (old.cells.keys() & reader.cells.keys())
            same = all(old.cell(name) == reader.cell(name) for name in shared)
            if same and old.is_task == reader.is_task:
                return message
        return None


def _tags(reader: RecordReader) -> str:
    return reader.text("barrier") or reader.text("equipment")


def _digest(reader: RecordReader, occurrence: int = 0) -> str:
    text = json.dumps(reader.raw, sort_keys=True) + (f" {occurrence}" if occurrence else "")
    return hashlib.sha256(text.encode()).hexdigest()


def _is_superseded(message: Message) -> bool:
    own = Facts.model_validate(message.facts) if message.facts else None
    if message.record is None or own is None:
        was_resent = (message.fault or {}).get("code") == "reopened" and not (
            own and own.changed_at
        )
        return was_resent and message.status == MessageStatus.DISMISSED
    later = message.record.messages.filter(pk__gt=message.pk).values_list("facts", flat=True)
    versions = [facts for facts in map(Facts.model_validate, later) if facts.status]
    for target in own.targets or {one for facts in versions for one in facts.targets}:
        last = next((f for f in versions if target in f.targets or not f.targets), own)
        if not own.status or (own.changed_at and own.changed_at != last.changed_at):
            continue
        if (last.status, last.pfd, last.foreseen_end) != (own.status, own.pfd, own.foreseen_end):
            return True
        if (
            own.status in OUT_STATUSES
            and own.starts_at
            and last.starts_at not in (None, own.starts_at)
        ):
            return True
    return False
