"""The barriers and conditions of one row, each with its number."""

import re

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Cell, Place, text_of
from registry.exchange.worksheets.fields import BARRIER_NUMBERS
from registry.exchange.worksheets.numbers import split_numbers
from registry.exchange.worksheets.records import Entry
from registry.exchange.worksheets.tables import Column, SourceTable
from registry.exchange.worksheets.texts import is_blank, key_of, one_line, split_list, tag_in
from registry.exchange.worksheets.values import ValueReader

# Match the whole number, even a bad one: a part of "1 in 10" or "0.01-0.1" would mislead.
_NUMBER = (
    r"(?:1 (?:in|en) |\d+ ?/ ?)?(?:\d{1,3}(?: \d{3}\b)+|\d[\d.,]*)"
    r"(?: ?[eE] ?[-+−]?\d+| ?[x×] ?10[^\s)\]]+|\^[-−]?\d+|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"
    r"|-\d[\d.,]*\b|/\d[\d.,]*| ?%)?"
    r"(?: ?(?:[-–]|to|a|bis) ?(?:0[.,]\d+|\d[eE]-\d+))?"
)
_OWN_NUMBER = re.compile(
    rf"[ ,:(\[-]*\b(?P<field>(?i:pfd|rrf))(?:avg)? ?[=:]? ?(?P<named>{_NUMBER})[)\]]?"
    rf"| ?[(\[](?P<bare>0[.,]\d+|\d(?:[.,]\d+)?[eE]-\d+)[)\]]$"
)
_HEADING_NOISE = re.compile(r"\(?\bpfd(?:avg)?\b\)?|\[[^\]]*\]|\(-?%?\)", re.IGNORECASE)
_TYPES = {
    "passive_hardware": "passive hardware, passive, pasiva, hardware pasivo, passiv",
    "continuous_hardware": "continuous hardware, continuous, continua, hardware continuo",
    "active_hardware": "active hardware, hardware activo",
    "active_hardware_human": "active hardware human, active hardware + human, socio-technical",
    "active_human": "active human, human, behavioural, behavioral, humana",
}
_TYPE_OF = {key_of(word): name for name, words in _TYPES.items() for word in words.split(",")}


class EntryReader:
    def __init__(self, table: SourceTable, values: ValueReader) -> None:
        self._table, self._values = table, values
        numbers = table.columns_with(*BARRIER_NUMBERS, "condition_probability")
        self._groups: dict[str, list[tuple[list[Column], Column | None]]] = {}
        for column in table.columns_with("safeguard", "mitigation", "enabler", "modifier"):
            number = next((c for c in numbers if column in (c.partners or ())), None)
            partners = number.partners if number and number.partners else [column]
            if column is partners[0]:
                self._groups.setdefault(column.field or "", []).append((partners, number))
        self._details = table.columns_with("tag", "barrier_type")

    def read(self, field: str, cells: list[Cell], place: Place) -> list[Entry] | None:
        """None if the cells are blank."""
        found: list[Entry] | None = None
        for columns, number in self._groups.get(field, ()):
            if any(c.cell(cells) != "" for c in (*columns, *([number] if number else []))):
                found = found or []
                if columns[0].is_layer:
                    found += self._layer(columns[0], cells, place)
                else:
                    found += self._listed(columns, number, cells, place)
        return found

    def _layer(self, column: Column, cells: list[Cell], place: Place) -> list[Entry]:
        cell, place = column.cell(cells), place.at(column.number)
        if isinstance(cell, str) and re.search(r"[^\W\d]{3}", cell) and not is_blank(cell):
            return [self._entry(name, place, column) for name in split_list(cell)]
        value = self._values.number(cell, place, column, "pfd")
        if value == 0:
            message = _("A layer with the probability 0 never fails. For no credit, write 1.")
            self._values.unreadable(place, message, "0")
        name = " ".join(_HEADING_NOISE.sub(" ", column.heading).split()).strip(" -:/")
        entry = Entry(name or column.heading, value, place, tag=tag_in(name), is_layer=True)
        return [] if value in (None, 0, 1) else [entry]

    def _listed(
        self, columns: list[Column], number: Column | None, cells: list[Cell], place: Place
    ) -> list[Entry]:
        given = split_numbers(number.cell(cells)) if number else []
        if all(is_blank(text_of(cell)) for cell in given):
            given = []
        entries = []
        for column in columns:
            at = place.at(column.number)
            text = self._values.text(column.cell(cells), at)
            if not is_blank(text):
                names = split_list(text, len(given) if len(columns) == 1 else 0)
                own = [self._entry(name, at, column) for name in names if not is_blank(name)]
                self._add_details(own, column, cells)
                entries += own
        if number and given:
            self._add_numbers(entries, given, number, columns[0], place.at(number.number))
        return entries

    def _entry(self, name: str, place: Place, column: Column) -> Entry:
        value = None
        if own := _OWN_NUMBER.search(name):
            written, field = own["named"] or own["bare"], (own["field"] or "pfd").lower()
            value = self._values.number(written.rstrip(".,"), place, column, field)
            name = (name[: own.start()] + name[own.end() :]).strip() or name
        return Entry(name, value, place, tag=tag_in(name))

    def _add_details(self, entries: list[Entry], column: Column, cells: list[Cell]) -> None:
        for detail in self._details:
            text = text_of(detail.cell(cells))
            if column in (detail.partners or ()) and not is_blank(text):
                words = split_list(text, len(entries))
                for entry, word in zip(entries, words, strict=False):
                    if len(words) == len(entries) and detail.field == "tag":
                        entry.tag = "" if is_blank(word) else word[:100]
                    elif len(words) == len(entries):
                        entry.type = _TYPE_OF.get(key_of(word), "")

    def _add_numbers(
        self, entries: list[Entry], given: list[Cell], number: Column, first: Column, place: Place
    ) -> None:
        merged = self._table.sheet.merged
        spans = (place.row, number.number) in merged and (place.row, first.number) not in merged
        if len(given) == len(entries) and not spans:
            for entry, cell in zip(entries, given, strict=True):
                if (value := self._values.number(cell, place, number)) is not None:
                    entry.value, entry.place = value, place
            return
        if not entries and self._values.number(given[0], place, number) in (None, 1, 0):
            return  # "None", with a PFD of 1
        if spans:
            message = _("One number is merged across several safeguards. Give each its own.")
        else:
            message = _(
                "The numbers here ({numbers}) do not pair with the entries in column "
                "'{heading}' ({entries}). Give one for each, or '-' for none."
            ).format(numbers=len(given), entries=len(entries), heading=first.title)
        self._values.unreadable(place, message, one_line("; ".join(map(text_of, given))))
