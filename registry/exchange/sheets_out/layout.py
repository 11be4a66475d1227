"""The sheets of a register workbook, and its hidden record of what they first showed."""

import base64
import json
import zlib
from typing import Any, Literal

import pydantic

from registry.exchange.sheets_out.writing import Table
from registry.exchange.worksheets.cells import MAX_UNZIPPED_BYTES, Sheet, text_of

FORMAT = "bowtie-register/1"
SEVERITY = "severity."
_CHUNK = 30_000
_MAX_VALUES = 20_000_000

# A `key` names the row, and `fixed` is read-only. A `value` is a number or a parameter's code.
Kind = Literal["key", "fixed", "text", "word", "value", "codes", "flag", "day"]
RowValues = dict[str, str | float | None]

_ITEM: dict[str, Kind] = {"hazard": "key", "code": "key", "name": "text", "description": "text"}
COLUMNS: dict[str, dict[str, Kind]] = {
    "Hazards": {
        "hazard": "key",
        **dict.fromkeys(("name", "top_event", "description"), "text"),
        "demands_per_year": "value",
        **dict.fromkeys(("area", "owner"), "text"),
        "status": "word",
        **dict.fromkeys(("revision", "current_class", "current_frequency"), "fixed"),
    },
    "Threats": {
        **_ITEM,
        **dict.fromkeys(("frequency", "probability"), "value"),
        "occurs_when": "text",
        **dict.fromkeys(("conditions", "barriers"), "codes"),
        "source": "text",
        "not_shown": "fixed",
    },
    "Barriers": {
        **_ITEM,
        "type": "word",
        "pfd": "value",
        **dict.fromkeys(("fails_when", "equipment", "source"), "text"),
        **dict.fromkeys(("shared", "not_shown"), "fixed"),
    },
    "Outcomes": {
        **_ITEM,
        "harmful": "flag",
        SEVERITY: "text",
        "likelihood": "text",
        **dict.fromkeys(("target_frequency", "loss", "deaths", "exposure"), "value"),
        **dict.fromkeys(("conditions", "barriers"), "codes"),
        **dict.fromkeys(("current_class", "current_frequency"), "fixed"),
    },
    "Actions": {
        "id": "key",
        **dict.fromkeys(("hazard", "title", "description", "owner"), "text"),
        "due_date": "day",
        "priority": "word",
        "work_order": "text",
        **dict.fromkeys(("status", "owner_text", "due_text"), "fixed"),
    },
    "Reviews": {
        **dict.fromkeys(("hazard", "number"), "key"),
        **dict.fromkeys(("status", "due_date", "assignee", "approved_by", "approved_on"), "fixed"),
    },
}
ITEM_SHEETS = ("Threats", "Barriers", "Outcomes")
# Fields of a hazard that are not in its document.
DETAILS = ("area", "owner", "status")


class WorkbookSnapshot(pydantic.BaseModel):
    """What the workbook was made from. An edit is a cell that differs from `rows`."""

    site: str
    categories: list[str]
    documents: dict[str, dict[str, Any]]
    rows: dict[str, list[RowValues]]

    def columns(self, sheet: str) -> dict[str, Kind]:
        """With a column of severities for each category."""
        return {
            name + category: kind
            for name, kind in COLUMNS[sheet].items()
            for category in (self.categories if name == SEVERITY else [""])
        }


def snapshot_table(record: WorkbookSnapshot) -> Table:
    text = base64.b64encode(zlib.compress(json.dumps(record.model_dump()).encode())).decode()
    rows = [(start, text[start : start + _CHUNK]) for start in range(0, len(text), _CHUNK)]
    return Table("Logic", [FORMAT, "do not edit"], rows, hidden=True)


def is_snapshot_sheet(sheet: Sheet) -> bool:
    return sheet.rows.get(1, [""])[0] == FORMAT


def read_snapshot(sheet: Sheet) -> WorkbookSnapshot | None:
    """None if it is damaged."""
    try:
        chunks = sorted((float(text_of(r[0])), text_of(r[1])) for r in [*sheet.rows.values()][1:])
        unzipping = zlib.decompressobj()
        packed = base64.b64decode("".join(text for _start, text in chunks))
        text = unzipping.decompress(packed, MAX_UNZIPPED_BYTES)
        if not unzipping.eof or sum(map(text.count, b",[{")) > _MAX_VALUES:
            return None
        return WorkbookSnapshot.model_validate(json.loads(text))
    except (ValueError, IndexError, RecursionError, zlib.error):
        return None
