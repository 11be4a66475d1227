"""Decides which safeguards in different rows are the same barrier."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext as _

from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.records import Entry
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of, slug

# One instrument can serve several barriers, which are not the same barrier.
_FUNCTIONS = {
    "CHECK": r"test|inspect|inspecc|mainten|manten|calibra|kalibr|prueba|prufung|wartung",
    "TRIP": r"trip|interlock|shut|disparo|enclavamiento|parada|abschalt|verriegel",
    "ALARM": r"alarm",
}


@lru_cache(maxsize=20_000)
def _function(name: str) -> str:
    key = key_of(name)
    return next((word for word, pattern in _FUNCTIONS.items() if re.search(pattern, key)), "")


def name_fields(name: str) -> dict[str, str]:
    """A name too long for a document is kept whole as the description."""
    if len(name) <= 1000:
        return {"name": name}
    return {"name": f"{name[:999]}…", "description": name[:10_000]}


def agreed_value(entries: Iterable[Entry], options: Options, report: Report) -> float | None:
    """One item's number. A conflict is refused or takes the highest, whatever the row order."""
    given = [entry for entry in entries if entry.value is not None]
    if not given:
        return None
    first, highest = given[0], max(entry.value or 0.0 for entry in given)
    other = next((entry for entry in given if entry.value != first.value), None)
    if other and options.conflicts == "highest":
        report.note(other.place, "highest", name=first.name[:80], value=f"{highest:g}")
    elif other:
        message = _(
            "{name} has the number {value} here, but {first} in {place}. Make them agree, name "
            "them differently, or set the option 'conflicts' to 'highest'."
        ).format(
            name=other.name[:80],
            value=f"{other.value:g}",
            first=f"{first.value:g}",
            place=", ".join({first.place.file} - {other.place.file} | {first.place.within_file}),
        )
        report.refuse(other.place, message, "conflicts")
    return highest


@dataclass
class SharingCandidate:
    """A safeguard that several hazards name alike. `shared` if the options say that it is one."""

    name: str
    shared: bool
    hazards: set[str] = field(default_factory=set)


class Barriers:
    """`add` every mention first: a tag's barrier takes what all its rows say of it."""

    def __init__(self, options: Options, report: Report) -> None:
        self._options, self._report = options, report
        self._to_share = {key_of(name) for name in options.share}
        self._functions: dict[str, set[str]] = {}
        self._mentions: list[tuple[str, Entry]] = []
        self._by_code: dict[tuple[str, str], list[Entry]] = {}
        self._data: dict[tuple[str, str], list[dict[str, Any]]] = {}
        self.offers: dict[str, SharingCandidate] = {}

    def add(self, hazard: str, entry: Entry) -> None:
        self._mentions.append((hazard, entry))
        if entry.tag:
            self._functions.setdefault(slug(entry.tag), set()).add(_function(entry.name))
        elif not entry.is_layer:
            key = key_of(entry.name)
            offer = self.offers.setdefault(key, SharingCandidate(entry.name, key in self._to_share))
            offer.hazards.add(hazard)

    def group_mentions(self) -> None:
        for hazard, entry in self._mentions:
            self._by_code.setdefault(self._identity(hazard, entry), []).append(entry)

    def _is_shared(self, entry: Entry) -> bool:
        return bool(entry.tag) or key_of(entry.name) in self._to_share

    def _identity(self, hazard: str, entry: Entry) -> tuple[str, str]:
        return "" if self._is_shared(entry) else hazard, self.code(entry)

    def code(self, entry: Entry) -> str:
        if not entry.tag:
            return f"B.{slug(entry.name)}"
        tag, function = slug(entry.tag), _function(entry.name)
        others = self._functions[tag] - {"", "CHECK"}
        # "PAH-201" alone is the "PAH-201 alarm" of another row.
        if not function and len(others) == 1:
            [function] = others
        return f"{tag}-{function}" if function else tag

    def data(self, hazard: str, entry: Entry) -> list[dict[str, Any]]:
        """The barrier as document data, and then its degradation controls."""
        identity = self._identity(hazard, entry)
        if identity not in self._data:
            self._data[identity] = self._build(identity[1], self._by_code[identity])
        data = self._data[identity]
        if entry.tag and entry.value is None and "pfd" in data[0] and entry.place.row:
            value = f"{data[0]['pfd']:g}"
            self._report.note(entry.place, "shared_by_tag", name=entry.name[:80], value=value)
        return data

    def _build(self, code: str, entries: list[Entry]) -> list[dict[str, Any]]:
        # The fullest wording, whatever the order of the rows.
        first = max(entries, key=lambda entry: (len(entry.name), entry.name != entry.name.upper()))
        shared = {"shared": True} if self._is_shared(first) else {}
        factors: dict[str, dict[str, Any]] = {}
        controls: dict[str, dict[str, Any]] = {}
        for name, control_names in (pair for e in entries for pair in e.degradation.items()):
            own = f"{code[:55]}.{slug(name)}"
            factor = factors.setdefault(own, {"code": own, **name_fields(name), "controls": []})
            for control in control_names:
                key = f"{code[:53]}.C.{slug(control)}"
                controls.setdefault(key, {"code": key, **name_fields(control), **shared})
                factor["controls"] += [key] * (key not in factor["controls"])
        keys = {
            "type": next((entry.type for entry in entries if entry.type), None),
            "pfd": agreed_value(entries, self._options, self._report),
            "degradation": list(factors.values()) or None,
            "equipment": first.tag or None,
        }
        given = {key: value for key, value in keys.items() if value is not None}
        return [{"code": code, **name_fields(first.name), **given, **shared}, *controls.values()]
