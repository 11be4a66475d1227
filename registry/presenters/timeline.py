"""A hazard's audit entries, in words. An action or a key that is not known is shown as it is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.dateparse import parse_date, parse_datetime
from django.utils.formats import date_format
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.formatting.changes import describe_changes
from registry.formatting.names import Names
from registry.formatting.numbers import format_number
from registry.formatting.risk_classes import class_style
from registry.models import AuditEntry, Hazard, HazardStatus, Revision, RiskClass, State
from registry.models.site_dates import local_time
from registry.presenters.audit_titles import TITLES
from registry.services.base.errors import Invalid
from registry.services.explore.changes import describe_what_if, read_changes

MAX_LINES = 20
MAX_LINE_LENGTH = 600

_LABELS = {
    "name": gettext_lazy("Name"),
    "title": gettext_lazy("Title"),
    "description": gettext_lazy("Description"),
    "area": gettext_lazy("Area"),
    "owner": gettext_lazy("Owner"),
    "status": gettext_lazy("Status"),
    "kind": gettext_lazy("Kind"),
    "priority": gettext_lazy("Priority"),
    "trials": gettext_lazy("Trials"),
    "seed": gettext_lazy("Seed"),
    "current": gettext_lazy("Current risk"),
    "design": gettext_lazy("Design risk"),
    "inherent": gettext_lazy("Inherent risk"),
    "state": gettext_lazy("Starting state"),
    "retired": gettext_lazy("Retired"),
    "revision": gettext_lazy("Revision"),
    "revision_number": gettext_lazy("Revision"),
    "old_revision": gettext_lazy("Restored revision"),
    "new_revision": gettext_lazy("New revision"),
    "scenario_changes": gettext_lazy("Changes"),
    "target": gettext_lazy("Equipment or barrier"),
    "items": gettext_lazy("Affects"),
    "event": gettext_lazy("Event"),
    "threat": gettext_lazy("Threat"),
    "barrier": gettext_lazy("Barrier"),
    "barriers": gettext_lazy("Barriers"),
    "equipment": gettext_lazy("Equipment"),
    "pfd": gettext_lazy("PFD"),
    "interval_hours": gettext_lazy("Test interval in hours"),
    "last_tested_at": gettext_lazy("Last tested"),
    "due_at": gettext_lazy("Due"),
    "due_date": gettext_lazy("Due"),
    "occurred_at": gettext_lazy("Occurred"),
    "assignee": gettext_lazy("Reviewer"),
    "checklist": gettext_lazy("Checklist"),
    "text": gettext_lazy("Text"),
    "note": gettext_lazy("Note"),
    "size": gettext_lazy("Size in bytes"),
    "evidence": gettext_lazy("Evidence"),
    "work_order": gettext_lazy("Work order"),
    "years": gettext_lazy("Years"),
    "summary": gettext_lazy("Summary"),
    "scenario": gettext_lazy("Scenario"),
    "cost": gettext_lazy("Cost"),
    "justification": gettext_lazy("Justification"),
    "decision": gettext_lazy("Decision"),
    "outcome": gettext_lazy("Outcome"),
}
# These say which record it is, so they are shown even when they have not changed.
_IDENTIFYING_KEYS = ("name", "title", "target")
_CODE_KEYS = ("items", "event", "threat", "barrier", "barriers")
_HIDDEN_KEYS = (
    "id",
    "hash",
    "hazard",
    "site",
    "impairment",
    "reason",
    "version",
    "subject_type",
    "sha256",
)


@dataclass(frozen=True)
class TimelineEntry:
    """`revision` is the one that the entry made. `left_out` counts the lines past the limit."""

    entry: AuditEntry
    title: str
    revision: int | None
    lines: list[str]
    left_out: int


def _humanize(name: str) -> str:
    return str(capfirst(name.replace(".", " ").replace("_", " ")))


class Timeline:
    def __init__(self, hazard: Hazard) -> None:
        self._hazard = hazard
        self._matrix = hazard.site.current_matrix().matrix
        self._dates = list(hazard.revisions.order_by("number").values_list("number", "created_at"))
        self._revisions: dict[int, Revision] = {}
        self._names: dict[int, Names] = {}

    def describe_entries(self, entries: Iterable[AuditEntry]) -> list[TimelineEntry]:
        return [self._describe(entry) for entry in entries]

    def _revision(self, number: int) -> Revision:
        if number not in self._revisions:
            self._revisions[number] = self._hazard.revisions.get(number=number)
        return self._revisions[number]

    def _revision_at(self, entry: AuditEntry) -> Revision:
        """So that an item has the name that it had then."""
        return self._revision(max((n for n, at in self._dates if at <= entry.at), default=1))

    def _names_at(self, entry: AuditEntry) -> Names:
        revision = self._revision_at(entry)
        if revision.number not in self._names:
            self._names[revision.number] = Names(revision.document)
        return self._names[revision.number]

    def _describe(self, entry: AuditEntry) -> TimelineEntry:
        before, after = (s if isinstance(s, dict) else {} for s in (entry.before, entry.after))
        number = None
        if entry.action in ("hazard.created", "hazard.revised"):
            number = after.pop("revision")
        if number and entry.action == "hazard.revised":
            documents = (self._revision(n).document for n in (number - 1, number))
            lines = [change.text for change in describe_changes(*documents)]
            lines = lines or [_("Written differently, with the same meaning")]
        else:
            lines = list(self._facts(entry, before, after))
        return TimelineEntry(
            entry=entry,
            title=str(TITLES.get(entry.action) or _humanize(entry.action)),
            revision=number,
            lines=[Truncator(line).chars(MAX_LINE_LENGTH) for line in lines[:MAX_LINES]],
            left_out=max(len(lines) - MAX_LINES, 0),
        )

    def _facts(
        self, entry: AuditEntry, before: dict[str, Any], after: dict[str, Any]
    ) -> Iterator[str]:
        for key in sorted(after, key=lambda key: key not in _IDENTIFYING_KEYS):
            internal = key in _HIDDEN_KEYS or key.endswith("_id")
            if internal or (before and key not in before and key not in _IDENTIFYING_KEYS):
                continue
            if isinstance(before.get(key), dict) and isinstance(after[key], dict):
                inner = self._facts(entry, dict.fromkeys(after[key]) | before[key], after[key])
                yield from (f"{_LABELS.get(key) or _humanize(key)} · {line}" for line in inner)
                continue
            old, new = (self._value(entry, key, side.get(key)) for side in (before, after))
            if old == new and (key not in _IDENTIFYING_KEYS or not new):
                continue
            if old and old != new:
                changed = _("{field} changed from {old} to {new}")
                message = changed if new else _("{field} cleared (it was {old})")
            else:
                message = _("{field}: {new}")
            yield message.format(field=_LABELS.get(key) or _humanize(key), old=old, new=new)

    def _value(self, entry: AuditEntry, key: str, value: Any) -> str:
        if value is None:
            return ""
        if key == "scenario_changes":
            try:
                return "; ".join(
                    describe_what_if(read_changes(value), self._revision_at(entry).document)
                )
            except Invalid:
                return ""
        if key in _CODE_KEYS and isinstance(value, str | list):
            codes = [value] if isinstance(value, str) else value
            return "; ".join(self._names_at(entry).of(str(code)) for code in codes)
        if isinstance(value, list):
            return "; ".join(filter(None, (self._value(entry, key, part) for part in value)))
        if isinstance(value, dict):
            return ", ".join(self._facts(entry, {}, value))
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if isinstance(value, float):
            return format_number(value, 6)
        return self._text(entry, key, str(value))

    def _text(self, entry: AuditEntry, key: str, text: str) -> str:
        if key in State.values and text in RiskClass.values:
            return class_style(text, self._matrix).label
        if key == "state" and text in State.values:
            return str(State(text).label)
        if key == "status" and entry.object_type == "hazard" and text in HazardStatus.values:
            return str(HazardStatus(text).label)
        if key in ("status", "kind", "priority"):
            return _(_humanize(text)) if text else ""
        if key.endswith(("_date", "_on")) and (day := parse_date(text)):
            return date_format(day)
        if key.endswith(("_at", "_until", "_end")) and (moment := parse_datetime(text)):
            local = local_time(self._hazard.site, moment)
            return f"{date_format(local, 'DATETIME_FORMAT')} {local.tzname()}"
        return text
