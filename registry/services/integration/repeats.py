"""Tells a record that is sent again from one that says the same thing anew."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import time
from itertools import count
from zoneinfo import ZoneInfo

from django.utils import timezone

from registry.models.integration import Message, MessageStatus, Source
from registry.services.integration.reading import OUT, Facts, Reader


class Batch:
    """Records that came together.

    One with a time of change is the same version whenever it comes. One without is a new version
    if the order has said something else in between, unless the batch retells the order's history.
    So is one with only a date, if the order has said something else on that date.
    """

    def __init__(self, source: Source, readers: Sequence[Reader], *, pulled: bool) -> None:
        self.source, self.readers, self.pulled, self.at = source, readers, pulled, timezone.now()
        self.turns: list[int] = []
        # By order and by tags, the digests of what the batch says in turn.
        self.told: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for reader in readers:
            told, digest = self.told[reader.text("external_id")][_tags(reader)], _digest(reader)
            if told[-1:] != [digest]:
                told.append(digest)
            self.turns.append(0 if reader.text("changed_at") else told.count(digest) - 1)

    def find(self, place: int) -> tuple[Message | None, str]:
        """The message that it repeats, or else the digest under which to store it."""
        reader = self.readers[place]
        digest = _digest(reader, self.turns[place])
        message = self.source.messages.filter(digest=digest).first()
        if reader.text("changed_at") and not (message and self._has_only_a_date(message, reader)):
            return message or (self._with_other_fields(reader) if self.pulled else None), digest
        if message is None or self._is_history(reader):
            return message, digest
        for turn in count(1):
            digest = _digest(reader, turn)
            if (later := self.source.messages.filter(digest=digest).first()) is None:
                break
            message = later
        return None if _is_overtaken(message) else message, digest

    def _has_only_a_date(self, message: Message, reader: Reader) -> bool:
        changed = Facts.model_validate(message.facts).changed_at if message.facts else None
        zone = ZoneInfo(reader.profile.time_zone or self.source.site.time_zone)
        return changed is not None and changed.astimezone(zone).time() == time.min

    def _is_history(self, reader: Reader) -> bool:
        own, told = _tags(reader), self.told[reader.text("external_id")]
        return sum(len(told[tags]) for tags in told if not own or tags in (own, "")) > 1

    def _with_other_fields(self, reader: Reader) -> Message | None:
        """The same version, as a pull that selected other fields stored it."""
        tasks = reader.profile.tasks
        names = {*reader.profile.names()} - ({tasks.flag, tasks.parent} if tasks else set())
        for message in self.source.messages.filter(external_id=reader.text("external_id"))[:5]:
            old = Reader(message.raw, reader.profile, "UTC")
            shared = names | (old.cells.keys() & reader.cells.keys())
            same = all(old.cell(name) == reader.cell(name) for name in shared)
            if same and old.is_task == reader.is_task:
                return message
        return None


def _tags(reader: Reader) -> str:
    return reader.text("barrier") or reader.text("equipment")


def _digest(reader: Reader, turn: int = 0) -> str:
    text = json.dumps(reader.raw, sort_keys=True) + (f" {turn}" if turn else "")
    return hashlib.sha256(text.encode()).hexdigest()


def _is_overtaken(message: Message) -> bool:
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
        if own.status in OUT and own.starts_at and last.starts_at not in (None, own.starts_at):
            return True
    return False
