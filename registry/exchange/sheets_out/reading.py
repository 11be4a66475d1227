"""Finds what was edited in a register workbook, by its record of what it first showed."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from registry.exchange.sheets_out import layout
from registry.exchange.sheets_out.edits import Edit, EditedWorkbook, RowEdit, set_key
from registry.exchange.sheets_out.layout import COLUMNS, DETAILS, ITEM_SHEETS, Kind, RowValues
from registry.exchange.worksheets.cells import Cell, ErrorCell, Place, Sheet, clean, text_of
from registry.exchange.worksheets.dates import read_date
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of
from registry.formatting.number_input import read_number
from solver import DocumentError, parse_document

_FLAGS = dict.fromkeys(("yes", "true", "1", "si", "ja"), True) | dict.fromkeys(
    ("no", "false", "0", "nein"), False
)
_ROWS_ABOVE_HEADINGS = 10
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")

Key = tuple[str, ...]


def is_register_workbook(sheets: list[Sheet]) -> bool:
    """Also true for a part of one, which must not be imported as a study."""
    marks = {"not_shown", "current_frequency"}
    return any(layout.is_snapshot_sheet(s) or marks & set(s.rows.get(1, ())) for s in sheets)


def read_edits(sheets: list[Sheet], options: Options, report: Report) -> EditedWorkbook | None:
    hidden = next(filter(layout.is_snapshot_sheet, sheets), None)
    record = hidden and layout.read_snapshot(hidden)
    if not record or not _is_valid(record):
        message = _(
            "This comes from a register workbook, but its hidden sheet Logic is missing or "
            "damaged. Download the workbook again, and keep it as XLSX with all its sheets."
        )
        report.refuse(Place(sheets[0].file), message)
        return None
    reader = _Reader(EditedWorkbook(record), options, report)
    by_name = {key_of(sheet.name): sheet for sheet in sheets if sheet is not hidden}
    by_name.pop("about", None)
    for name in COLUMNS:
        if sheet := by_name.pop(key_of(name), None):
            reader.read(name, sheet)
        else:
            message = _("The sheet {name} is missing. Put it back, under that name.")
            report.refuse(Place(sheets[0].file), message.format(name=name))
            return None
    for sheet in by_name.values():
        report.skip(sheet.place(), "not_of_workbook")
    book = reader.book
    reader.propagate_shared_edits()
    for code in () if report.problems else book.places:
        if document := book.checked(code, book.merged(code, book.original(code))[0], report):
            book.documents[code] = document
    return book


def _is_valid(record: layout.WorkbookSnapshot) -> bool:
    try:
        codes = [parse_document(data, check=False).code for data in record.documents.values()]
    except DocumentError:
        return False
    return codes == list(record.documents) and record.rows.keys() == COLUMNS.keys()


def _as_read(value: str | float | None) -> str:
    """The text that the cell reader gives for a value that was written."""
    if isinstance(value, str):
        return text_of(clean(_ESCAPED.sub(lambda found: chr(int(found[1], 16)), value)))
    return "" if value is None else text_of(value)


def _is_same(cell: Cell, written: str | float | None) -> bool:
    if isinstance(cell, float) and isinstance(written, float):
        return math.isclose(cell, written, rel_tol=1e-14)
    return text_of(cell) == _as_read(written)


class _Reader:
    def __init__(self, book: EditedWorkbook, options: Options, report: Report) -> None:
        self.book, self._options, self._report = book, options, report

    def read(self, name: str, sheet: Sheet) -> None:
        kinds = self.book.record.columns(name)
        keys = [column for column, kind in kinds.items() if kind == "key"]
        written = {
            tuple(_as_read(row.get(key)) for key in keys): row
            for row in self.book.record.rows[name]
        }
        seen: dict[Key, int] = {}
        for place, cells in self._rows(sheet, kinds, keys):
            key = tuple(text_of(cells[column][0]) for column in keys)
            before = written.get(key, {})
            self.book.row_count += 1
            if any(key) and seen.setdefault(key, place.row) != place.row:
                message = _("{name} is also in row {row}.")
                self._report.refuse(place, message.format(name=" ".join(key), row=seen[key]))
            elif not before and (name == "Reviews" or (name == "Actions" and any(key))):
                message = _("The workbook did not have this row. A new action has an empty id.")
                closed = _("Reviews are read-only here. Change them on their own pages.")
                self._report.refuse(place, closed if name == "Reviews" else message)
            elif name != "Actions" and not all(key):
                self._report.refuse(place, _("Fill in: {names}.").format(names=", ".join(keys)))
            else:
                # As written, since the cell reader normalises text.
                key = tuple(str(before.get(c, text)) for c, text in zip(keys, key, strict=True))
                self._add_row(name, key, place, self._changes(cells, kinds, before))
        for key, row in written.items():
            if key not in seen:
                self._add_removal(name, row, sheet.place())

    def _rows(
        self, sheet: Sheet, kinds: dict[str, Kind], keys: list[str]
    ) -> Iterator[tuple[Place, dict[str, tuple[Cell, Place]]]]:
        known = {key_of(name): name for name in kinds}
        numbers = list(sheet.rows)
        for index, top in enumerate(numbers[:_ROWS_ABOVE_HEADINGS]):  # noqa: B007
            names = [known.get(key_of(text_of(cell))) for cell in sheet.rows[top]]
            if set(keys) <= set(names):
                break
            self._report.skip(sheet.place(top), "above_headings")
        else:
            message = _("The row of headings was not found. It needs: {names}.")
            self._report.refuse(sheet.place(), message.format(names=", ".join(keys)))
            return
        columns: dict[str, int] = {}
        width = max(map(len, sheet.rows.values()))
        for column, name in enumerate(names + [None] * (width - len(names)), 1):
            if name is None:
                self._report.skip(sheet.place(0, column), "unknown_heading")
            elif columns.setdefault(name, column) != column:
                message = _("Two columns have the heading {name}.").format(name=name)
                self._report.refuse(sheet.place(top, column), message)
        for number in numbers[index + 1 :]:
            row, place = sheet.rows[number] + [""] * width, sheet.place(number)
            cells = {name: (row[at - 1], place.at(at)) for name, at in columns.items()}
            if any(cell != "" for cell, _place in cells.values()):
                yield place, cells

    def _changes(
        self, cells: dict[str, tuple[Cell, Place]], kinds: dict[str, Kind], before: RowValues
    ) -> RowEdit:
        changes = RowEdit(before)
        parameters = self.book.record.documents.get(str(before.get("hazard")), {}).get("parameters")
        if not before and "hazard" in cells:
            parameters = self.book.original(text_of(cells["hazard"][0])).get("parameters")
        for name, (cell, place) in cells.items():
            if kinds[name] == "key" or _is_same(cell, before.get(name)):
                continue
            if kinds[name] == "fixed":
                message = _("{name} is read-only. Put back what it held: '{text}'.")
                if not before:
                    message = _(
                        "{name} is read-only, and must be empty in a new row. A code cannot be "
                        "changed here, and what a row does not show is not copied with it."
                    )
                text = _as_read(before.get(name))
                self._report.refuse(place, message.format(name=name, text=text))
                continue
            try:
                changes.values[name] = self._value(cell, kinds[name], parameters or [])
                changes.places[name] = place
            except ValueError as error:
                self._report.refuse(place, str(error))
        return changes

    def _value(self, cell: Cell, kind: Kind, parameters: list[dict[str, Any]]) -> Any:
        if not (text := text_of(cell)):
            return None
        if isinstance(cell, ErrorCell):
            message = _("'{text}' is an error or a formula without a result. Type the value.")
            raise ValueError(message.format(text=text[:80]))
        match kind:
            case "value" if isinstance(cell, float):
                return cell
            case "value" if all(text != parameter["code"] for parameter in parameters):
                return read_number(text)
            case "codes":
                return re.findall(r"[^\s,;]+", text) or None
            case "word":
                return "_".join(text.lower().split())
            case "day":
                return read_date(cell, self._options.dates)
            case "flag" if key_of(text) in _FLAGS:
                return _FLAGS[key_of(text)]
            case "flag":
                raise ValueError(_("Write yes or no."))
        return text

    def _add_row(self, name: str, key: Key, place: Place, changes: RowEdit) -> None:
        book, values = self.book, changes.values
        if name == "Hazards":
            book.places[key[0]] = place
            details = {column: values.pop(column) for column in DETAILS if column in values}
            book.details[key[0]] = replace(changes, values=details)
            edits = [Edit(changes.places[c], "", "", c, value) for c, value in values.items()]
            book.edits[key[0]] = edits
        elif not values and (changes.before or name == "Actions"):
            return
        elif name == "Actions":
            book.actions.append(changes)
        elif key[0] not in book.places:
            message = _("{code} is not on the sheet Hazards.").format(code=key[0])
            self._report.refuse(place, message)
        elif changes.before:
            book.edits[key[0]] += [
                Edit(changes.places[column], name.lower(), key[1], column, value)
                for column, value in values.items()
            ]
        else:
            item = {"code": key[1]}
            for column, value in values.items():
                set_key(item, column, value)
            book.edits[key[0]].append(Edit(place, name.lower(), key[1], "", item))

    def _add_removal(self, name: str, row: RowValues, place: Place) -> None:
        hazard = str(row.get("hazard"))
        if name not in ITEM_SHEETS:
            self._report.note(place, "rows_kept")
        elif hazard in self.book.places:
            self.book.edits[hazard].append(
                Edit(place, name.lower(), str(row.get("code")), "", None)
            )

    def propagate_shared_edits(self) -> None:
        """A shared barrier has a row in each of its hazards, and an edit of one is of all."""
        users: dict[str, list[str]] = {}
        for hazard in self.book.places:
            for barrier in self.book.original(hazard).get("barriers", ()):
                if barrier.get("shared"):
                    users.setdefault(barrier["code"], []).append(hazard)
        made: dict[tuple[str, str], Edit] = {}
        for hazard, edits in self.book.edits.items():
            for edit in edits:
                if edit.part == "barriers" and edit.key and hazard in users.get(edit.code, ()):
                    first = made.setdefault((edit.code, edit.key), edit)
                    if first.value != edit.value:
                        message = _("{code} is shared, and {cell} gives it another value.")
                        text = message.format(code=edit.code, cell=first.place.cell)
                        self._report.refuse(edit.place, text)
        for edit in made.values():
            for hazard in users[edit.code]:
                self.book.edits[hazard].append(replace(edit, implied=True))
