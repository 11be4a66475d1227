"""The edits of a register workbook, and how they are put into a document."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from registry.exchange.sheets_out.layout import SEVERITY, WorkbookSnapshot
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.report import Report
from solver import Document, DocumentError, parse_document

Data = dict[str, Any]


@dataclass(frozen=True)
class Edit:
    """`part` is a list of the document, or empty for the hazard itself. Without a `key` the edit
    adds a whole item, or removes it. An `implied` one was made to a shared item in another row.
    """

    place: Place
    part: str
    code: str
    key: str
    value: Any
    implied: bool = False


@dataclass
class RowEdit:
    """An edit to an action or to a hazard's details. `before` is empty for a new row."""

    before: Data
    values: Data = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)


@dataclass
class EditedWorkbook:
    """`places`, `edits`, `details` and `documents` are by the hazard's code."""

    record: WorkbookSnapshot
    row_count: int = 0
    places: dict[str, Place] = field(default_factory=dict)
    edits: dict[str, list[Edit]] = field(default_factory=dict)
    details: dict[str, RowEdit] = field(default_factory=dict)
    actions: list[RowEdit] = field(default_factory=list)
    documents: dict[str, Document] = field(default_factory=dict)

    def original(self, code: str) -> Data:
        return self.record.documents.get(code) or {"format": "bowtie/1", "code": code}

    def merged(self, code: str, present: Data) -> tuple[Data, list[Edit]]:
        """`present` with the edits, and those of them that overwrite a later change."""
        data, clashes = copy.deepcopy(present), []
        for edit in self.edits.get(code, ()):
            item = _item(data, edit)
            if edit.implied and not (item and item.get("shared")):
                continue
            was = _item(self.original(code), edit)
            if edit.key and item is None:
                clashes.append(edit)
                data.setdefault(edit.part, []).append(item := copy.deepcopy(was))
            elif _value(item, edit) not in (_value(was, edit), edit.value):
                clashes.append(edit)
            _put(data, item, edit)
        return data, clashes

    def checked(self, code: str, data: Data, report: Report) -> Document | None:
        """Each fault is reported at the edit nearest to it."""
        try:
            return parse_document(data)
        except DocumentError as error:
            for problem in error.problems:
                place = (
                    _nearest_edit(problem.path, data, self.edits.get(code, ())) or self.places[code]
                )
                report.refuse(place, f"{code}: {problem.path}: {problem.message}")
            return None


def _item(data: Data, edit: Edit) -> Data | None:
    if not edit.part:
        return data
    return next((item for item in data.get(edit.part, ()) if item["code"] == edit.code), None)


def _value(item: Data | None, edit: Edit) -> Any:
    if item is None or not edit.key:
        return item
    if edit.key.startswith(SEVERITY):
        return item.get("severity", {}).get(edit.key.removeprefix(SEVERITY))
    return item.get(edit.key) if item.get(edit.key) != [] else None


def _put(data: Data, item: Data | None, edit: Edit) -> None:
    if edit.key:
        assert item is not None
        set_key(item, edit.key, edit.value)
        return
    items = data.setdefault(edit.part, [])
    at = len(items) if item is None else items.index(item)
    items[at : at + 1] = [copy.deepcopy(edit.value)] if edit.value else []


def set_key(item: Data, key: str, value: Any) -> None:
    if key.startswith(SEVERITY):
        item, key = item.setdefault("severity", {}), key.removeprefix(SEVERITY)
    if value is None:
        item.pop(key, None)
    else:
        item[key] = value


def _nearest_edit(path: str, data: Data, edits: Sequence[Edit]) -> Place | None:
    def nearness(edit: Edit) -> int:
        item = _item(data, edit)
        if item is None:
            return 0
        start = f"{edit.part}[{data[edit.part].index(item)}]." if edit.part else ""
        return 2 if path.startswith(start + edit.key) else bool(start and start in f"{path}.")

    best = max(edits, key=nearness, default=None)
    return best.place if best and (nearness(best) or len(edits) == 1) else None
