"""Turns one record, as its source sent it, into facts."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any, get_args
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from registry.services.base.validation import MAX_REASON_LENGTH
from registry.services.integration import profiles, values
from registry.services.integration.faults import Fault
from registry.services.integration.profiles import Fact, Profile, meaning_of, plain
from registry.services.live.moments import CLOCK_SKEW
from solver.errors import suggestion

EXTRA_CELLS = "(extra cells)"
TIMES: tuple[Fact, ...] = ("changed_at", "starts_at", "expected_end", "ended_at", "performed_at")
OUT = ("degraded", "bypassed", "out_of_service")
MAX_ID_LENGTH = 200
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")
_SPREADSHEET_TEXT = re.compile(r'="(.*)"|\'(\d.*)')


class Facts(BaseModel):
    """What one version of a record says. Stored with its message."""

    received_at: datetime
    changed_at: datetime | None = None
    equipment_id: int | None = None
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

    @property
    def known_at(self) -> datetime:
        return min(self.changed_at or self.received_at, self.received_at)


class Reader:
    """A record seen through a profile."""

    def __init__(self, raw: Any, profile: Profile, zone: str, date_order: str = "") -> None:
        self.raw, self.profile = raw, profile
        self.zone = ZoneInfo(profile.time_zone or zone)
        self.date_order = date_order or profile.date_order
        self.cells = {name: text for name, text in _flattened(raw) if text}

    def texts(self, fact: Fact) -> list[str]:
        """The value under each of the fact's names that has one. `A+B` joins two."""
        found = []
        for name in self.profile.fields.get(fact, []):
            parts = [self.cells.get(plain(part), "") for part in name.split("+")]
            if fact in TIMES and parts[0]:
                found.append(" ".join(parts).strip())
            elif all(parts):
                found.append("/".join(parts))
        return found

    def text(self, fact: Fact) -> str:
        return next(iter(self.texts(fact)), "")

    def time(self, fact: Fact) -> datetime | None:
        return values.read_time(self.text(fact), fact, self.zone, self.date_order)

    def check_shape(self) -> None:
        if not isinstance(self.raw, dict):
            raise Fault("not_a_record")
        if EXTRA_CELLS in self.raw:
            raise Fault("extra_cells", value=self.cells.get(plain(EXTRA_CELLS), ""))
        known = self.profile.headings()
        for key in self.raw if self.profile.strict else ():
            if plain(key) not in known:
                raise Fault("unknown_key", value=f"{key!r}.{suggestion(key, self.profile.fields)}")
        if not (external_id := self.text("external_id")):
            raise Fault("no_id", names=", ".join(self.profile.fields["external_id"]))
        if len(external_id) > MAX_ID_LENGTH or _ROUNDED.fullmatch(external_id):
            raise Fault("bad_id", value=external_id)
        for name, wanted in self.profile.only.items():
            # A record that lacks the field may still be ours.
            if plain(name) in self.cells and not self._has(name, wanted):
                raise Fault("filtered", field=name, value=self.cells[plain(name)])

    def facts(self, received_at: datetime) -> Facts:
        """All but the equipment or barrier, which the register has to look up."""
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
        for name in ("changed_at", "ended_at", "performed_at"):
            if (moment := getattr(facts, name)) and moment > received_at + CLOCK_SKEW:
                raise Fault("future_time", field=name, value=moment.astimezone(self.zone))
        return facts

    def _read_work(self, facts: Facts) -> None:
        facts.starts_at, facts.expected_end = self.time("starts_at"), self.time("expected_end")
        facts.compensating_measures = self.text("compensating_measures")[:MAX_REASON_LENGTH]
        end = self.time("ended_at")
        if end and self.profile.end_means_done and facts.status not in ("done", "cancelled"):
            if end > facts.known_at + CLOCK_SKEW:
                facts.expected_end = end
            else:
                facts.status = "done" if facts.status in OUT else "cancelled"
        if facts.status in ("done", "cancelled"):
            facts.ended_at = end
            if end and facts.starts_at and end < facts.starts_at:
                raise Fault("ends_before_start")
        if facts.status == "degraded" or (facts.status == "done" and self.text("pfd")):
            facts.pfd = values.read_pfd(self.text("pfd"))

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
        if status == "open" and rules and all(self._has(name, words) for name, words in rules):
            return "out_of_service"
        return status

    def _word(self, fact: Fact, own: Any, words: dict[Any, list[str]]) -> Any:
        if not (text := self.text(fact)):
            return None
        if meaning := meaning_of(text, get_args(own), words):
            return meaning
        raise Fault("unknown_word", field=fact, value=text)

    def _has(self, name: str, words: list[str]) -> bool:
        return plain(self.cells.get(plain(name), "")) in map(plain, words)


def _flattened(raw: Any, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    """By plain name, each value as text. `asset.assetnum` is inside `asset`, or its one item."""
    if isinstance(raw, list) and len(raw) == 1 and prefix:
        raw = raw[0]
    if isinstance(raw, dict) and depth < 4:
        for key, inner in raw.items():
            yield from _flattened(inner, prefix + plain(key[:200]), depth + 1)
    elif raw is not None and prefix:
        text = str(raw).lower() if isinstance(raw, bool) else str(raw)
        text = re.sub("[\x00\u200b\ufeff]", "", text).strip()
        marked = _SPREADSHEET_TEXT.fullmatch(text)
        yield prefix, (marked[1] or marked[2] or "") if marked else text
