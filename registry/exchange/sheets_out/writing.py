"""Tables as CSV and XLSX files in which text is always text."""

import csv
import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

Value = str | float | bool | date | None

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
MAX_CELL_LENGTH = 32_767
_TRUNCATION_MARK = " […]"
# Text that already begins with a guard gets another, since the reader takes one off.
_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_ROWS_MEASURED = 200


@dataclass
class Table:
    """All but the first three fields are for XLSX. They name columns by their headings."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Value]] = ()
    hidden: bool = False
    prose: bool = False
    shaded: Collection[str] = ()
    texts: Collection[str] = ()
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)


def to_file(table: Table, ending: str) -> bytes:
    return to_csv(table) if ending == "csv" else to_xlsx([table])


def to_csv(table: Table) -> bytes:
    output = io.StringIO(newline="")
    csv.writer(output).writerows(map(_csv_cell, row) for row in (table.headings, *table.rows))
    # Without the byte-order mark Excel takes the file for a code page.
    return output.getvalue().encode("utf-8-sig", errors="replace")


def _csv_cell(value: Value) -> object:
    if isinstance(value, bool):
        return str(value).upper()
    return f"'{value}" if isinstance(value, str) and _LIKE_A_FORMULA.match(value) else value


def to_xlsx(tables: Sequence[Table]) -> bytes:
    import xlsxwriter  # slow to import

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for table in tables:
            _add_sheet(book, table)
    return output.getvalue()


def _add_sheet(book: Any, table: Table) -> None:
    sheet = book.add_worksheet(table.name[:31])
    head = book.add_format({"bold": True, "bg_color": "#DCE3EE", "bottom": 1})
    for column, heading in enumerate(table.headings):
        look: dict[str, Any] = {"valign": "top", "text_wrap": table.prose}
        look |= {"bg_color": "#EEEEEE"} if heading in table.shaded else {}
        plain = book.add_format(look | ({"num_format": "@"} if heading in table.texts else {}))
        day = book.add_format(look | {"num_format": "yyyy-mm-dd"})
        # The prefix keeps it text when someone edits the cell, too.
        guarded = book.add_format(look | {"quote_prefix": True})
        widest = max(
            (len(str(row[column] or "")) for row in table.rows[:_ROWS_MEASURED]), default=0
        )
        width = min(max(len(heading) + 4, widest + 2, 12), 110 if table.prose else 50)
        sheet.set_column(column, column, width, plain)
        _write_text(sheet, 0, column, heading, head)
        for number, row in enumerate(table.rows, 1):
            value = row[column]
            if isinstance(value, bool):
                sheet.write_boolean(number, column, value, plain)
            elif isinstance(value, date):
                sheet.write_datetime(number, column, value, day)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(number, column, value, plain)
            elif text := "" if value is None else str(value):
                style = guarded if _LIKE_A_FORMULA.match(text) else plain
                _write_text(sheet, number, column, text, style)
        if hint := table.hints.get(heading):
            sheet.write_comment(0, column, hint)
        # A longer list does not fit into the rule.
        if 0 < len(",".join(choices := table.choices.get(heading, ()))) <= 255:
            rule = {"validate": "list", "source": list(choices), "error_type": "warning"}
            sheet.data_validation(1, column, len(table.rows) + 1000, column, rule)
    if table.hidden:
        sheet.hide()
    elif table.headings and not table.prose:
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Avoids `write`, which turns some strings into formulas and links."""
    text = text.encode(errors="replace").decode()
    if len(text) > MAX_CELL_LENGTH:
        text = text[: MAX_CELL_LENGTH - len(_TRUNCATION_MARK)] + _TRUNCATION_MARK
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would put such a string into the file as its own markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
