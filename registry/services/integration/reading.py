"""Turns one record, as its source sent it, into facts."""

import re
from collections.abc import Iterator
from datetime import datetime, tzinfo
from typing import Any, get_args
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field

from registry.services.base.validation import MAX_REASON_LENGTH
from registry.services.integration import profiles, values, zones
from registry.services.integration.faults import Fault
from registry.services.integration.profiles import Fact, Profile, meaning_of, normalise
from registry.services.live.times import CLOCK_SKEW
from solver.errors import suggestion

EXTRA_CELLS = "(extra cells)"
TIME_FACTS: tuple[Fact, ...] = (
    *("changed_at", "starts_at", "expected_end"),
    *("ended_at", "completed_at", "performed_at"),
)
END_STATUSES = ("done", "cancelled")
OUT_STATUSES = ("degraded", "bypassed", "out_of_service")
MAX_ID_LENGTH = 200
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")
_SPREADSHEET_TEXT = re.compile(r'="(.*)"|\'(\d.*)')

# Equipment and barrier: one of the two.
TargetIds = tuple[int | None, int | None]


class Facts(BaseModel):
    """What one version of a record says. Stored with its message."""

    received_at: datetime
    batch_at: datetime | None = None
    changed_at: datetime | None = None
    equipment_id: int | None = None
    more_equipment_ids: list[int] = []
    barrier_id: int | None = None
    work_order: str = ""
    description: str = ""
    status: profiles.Status | None = None
    pfd: float | None = None
    starts_at: datetime | None = None
    expected_end: datetime | None = None
    ended_at: datetime | None = None
    compensating_measures: str = ""
    result: profiles.Result | None = None
    test_kind: profiles.TestKind = "proof_test"
    performed_at: datetime | None = None
    # An actual end that was still to come when the record arrived.
    foreseen_end: datetime | None = None
    # It is `open`, but has an actual start.
    on_hold: bool = False
    # A fault that did not keep the rest from counting.
    doubt: dict[str, str] | None = None
    # A person has answered the doubt about it by a replay.
    confirmed: bool = False
    # Its place in the order of arrival.
    number: int = Field(0, exclude=True)

    @property
    def targets(self) -> list[TargetIds]:
        if self.barrier_id:
            return [(None, self.barrier_id)]
        return [(pk, None) for pk in (self.equipment_id, *self.more_equipment_ids) if pk]

    @property
    def sent_at(self) -> datetime:
        """The same for all the records of a batch."""
        return self.batch_at or self.received_at

    @property
    def known_at(self) -> datetime:
        return min(self.changed_at or self.received_at, self.received_at)


class RecordReader:
    """A record seen through a profile."""

    def __init__(self, raw: Any, profile: Profile, zone: str, date_order: str = "") -> None:
        self.raw, self.profile = raw, profile
        self.zone = ZoneInfo(profile.time_zone or zone)
        self.date_order = date_order or profile.date_order
        self.lists = dict(_flattened(raw))
        self.cells = {name: ", ".join(texts) for name, texts in self.lists.items()}

    def cell(self, name: str) -> str:
        return self.cells.get(normalise(name), "")

    def has(self, name: str, words: list[str]) -> bool:
        return normalise(self.cell(name)) in map(normalise, words)

    @property
    def is_task(self) -> bool:
        tasks = self.profile.tasks
        return tasks is not None and self.has(tasks.flag, ["true", "1", "y"])

    def tags(self) -> list[list[str]]:
        """The tags under each of the names for equipment that has any."""
        found = []
        for name in self.profile.fields.get("equipment", []):
            if "+" not in name:
                found.append(self.lists.get(normalise(name), []))
            elif all(parts := [*map(self.cell, name.split("+"))]):
                found.append(["/".join(parts)])
        return [[*dict.fromkeys(tags)] for tags in found if tags]

    def texts(self, fact: Fact) -> list[str]:
        """The value under each of the fact's names that has one. `A+B` joins two."""
        found = []
        for name in self.profile.fields.get(fact, []):
            parts = [*map(self.cell, name.split("+"))]
            if fact in TIME_FACTS and parts[0]:
                found.append(" ".join(parts).strip())
            elif all(parts):
                found.append("/".join(parts))
        return found

    def text(self, fact: Fact) -> str:
        return next(iter(self.texts(fact)), "")

    def time(self, fact: Fact) -> datetime | None:
        def read(zone: tzinfo) -> datetime | None:
            return values.read_time(self.text(fact), fact, zone, self.date_order)

        if not (name := self.text("time_zone")):
            return read(self.zone)
        if zone := zones.find_zone(name, self.profile.time_zones, self.zone):
            return read(zone)
        # A time with its own offset needs no zone.
        if read(ZoneInfo("UTC")) != read(ZoneInfo("Asia/Tokyo")):
            raise Fault("unknown_zone", value=name)
        return read(self.zone)

    def check_shape(self) -> None:
        if not isinstance(self.raw, dict):
            raise Fault("not_a_record")
        if EXTRA_CELLS in self.raw:
            raise Fault("extra_cells", value=self.cell(EXTRA_CELLS))
        known = self.profile.headings()
        for key in self.raw if self.profile.strict else ():
            if normalise(key) not in known:
                raise Fault("unknown_key", value=f"{key!r}.{suggestion(key, self.profile.fields)}")
        if not (external_id := self.text("external_id")):
            raise Fault("no_id", names=", ".join(self.profile.fields["external_id"]))
        if len(external_id) > MAX_ID_LENGTH or _ROUNDED.fullmatch(external_id):
            raise Fault("bad_id", value=external_id)

    def facts(self, received_at: datetime) -> Facts:
        """All but the equipment or barrier."""
        description = self.text("description") or self.text("external_id")
        facts = Facts(
            received_at=received_at,
            changed_at=self.time("changed_at"),
            work_order=(self.text("work_order") or self.text("external_id"))[:100],
            description=description[:MAX_REASON_LENGTH],
            status=self._status(),
            result=self._word("result", profiles.Result, self.profile.results),
        )
        if facts.status is None and facts.result is None:
            raise Fault("no_statement")
        if facts.status:
            self._read_work(facts)
        if facts.result in ("pass", "fail"):
            kind = self._word("test_kind", profiles.TestKind, self.profile.test_kinds)
            facts.test_kind = kind or "proof_test"
            facts.performed_at = self.time("performed_at") or self.time("ended_at")
            if facts.performed_at is None:
                raise Fault("no_test_time")
        for name in ("changed_at", "performed_at"):
            if (moment := getattr(facts, name)) and moment > received_at + CLOCK_SKEW:
                raise self._in_the_future(name, moment)
        return facts

    def _in_the_future(self, name: str, moment: datetime) -> Fault:
        return Fault("future_time", field=name, value=moment.astimezone(self.zone))

    def _read_work(self, facts: Facts) -> None:
        facts.starts_at, facts.expected_end = self.time("starts_at"), self.time("expected_end")
        facts.compensating_measures = self.text("compensating_measures")[:MAX_REASON_LENGTH]
        end = self.time("ended_at")
        if facts.status not in END_STATUSES:
            end = self._read_end(facts, end if self.profile.end_means_done else None)
        if facts.status in END_STATUSES:
            facts.ended_at = end = end or self.time("completed_at")
            if end and facts.starts_at and end < facts.starts_at:
                raise Fault("ends_before_start")
            if end and end > facts.received_at + CLOCK_SKEW:
                facts.expected_end = facts.foreseen_end = end
                facts.doubt = self._in_the_future("ended_at", end).stored
        elif facts.foreseen_end and facts.starts_at and facts.foreseen_end < facts.starts_at:
            raise Fault("ends_before_start")
        elif facts.status == "open" and facts.starts_at:
            # Other sources' starts may be only planned.
            facts.on_hold = self.profile.fields["starts_at"] == ["actstart"]
        if facts.status == "degraded" or (facts.status == "done" and self.text("pfd")):
            facts.pfd = values.read_pfd(self.text("pfd"))

    def _read_end(self, facts: Facts, end: datetime | None) -> datetime | None:
        """Ends the work if its end or its phase says so, although its status does not."""
        if end and end > facts.received_at:
            facts.expected_end, facts.foreseen_end, end = end, end, None
        word, completed = self.text("phase"), self.time("completed_at")
        phase = meaning_of(word, get_args(profiles.Phase), self.profile.phases) if word else None
        if end or phase in END_STATUSES or (completed and not word):
            facts.status = (
                "done" if facts.status in OUT_STATUSES and phase != "cancelled" else "cancelled"
            )
            facts.foreseen_end = None
        elif word and not phase:
            facts.doubt = Fault("unknown_word", field="phase", value=word).stored
        elif completed and facts.status in OUT_STATUSES:
            facts.doubt = Fault("not_completed", value=word).stored
        return end

    def _status(self) -> Any:
        statuses = get_args(profiles.Status)
        text = self.text("status")
        if self.profile.status_is_list and text:
            meant = {meaning_of(word, statuses, self.profile.statuses) for word in text.split()}
            status = next((name for name in reversed(statuses) if name in meant), None)
            if status is None:
                raise Fault("unknown_word", field="status", value=text)
        else:
            status = self._word("status", profiles.Status, self.profile.statuses)
        rules = self.profile.out_when.items()
        if status == "open" and rules and all(self.has(name, words) for name, words in rules):
            return "out_of_service"
        return status

    def _word(self, fact: Fact, own: Any, words: dict[Any, list[str]]) -> Any:
        if not (text := self.text(fact)):
            return None
        if meaning := meaning_of(text, get_args(own), words):
            return meaning
        raise Fault("unknown_word", field=fact, value=text)


def _flattened(raw: Any, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, list[str]]]:
    """By plain name, its values as text. `asset.assetnum` is inside `asset`, or its items."""
    if isinstance(raw, list) and prefix and depth < 8:
        gathered: dict[str, list[str]] = {}
        for item in raw:
            for name, texts in _flattened(item, prefix, depth + isinstance(item, list)):
                gathered.setdefault(name, []).extend(texts)
        yield from gathered.items()
    elif isinstance(raw, dict) and depth < 4:
        for key, inner in raw.items():
            yield from _flattened(inner, prefix + normalise(key[:200]), depth + 1)
    elif raw is not None and prefix:
        text = str(raw).lower() if isinstance(raw, bool) else str(raw)
        text = re.sub("[\x00\u200b\ufeff]", "", text).strip()
        marked = _SPREADSHEET_TEXT.fullmatch(text)
        if text := (marked[1] or marked[2] or "") if marked else text:
            yield prefix, [text]
