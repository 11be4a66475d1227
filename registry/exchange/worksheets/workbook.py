"""XLSX files."""

import io
import math
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date, datetime
from itertools import product
from typing import Any

from django.utils.translation import gettext as _
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser

from registry.exchange.worksheets import cells
from registry.exchange.worksheets.archive import LAST_ROW, Archive
from registry.exchange.worksheets.cells import Cell, ErrorCell, Place, Sheet, check_size, clean
from registry.exchange.worksheets.formulas import evaluate
from solver import DocumentError, Source

_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_EMPTY_RESULT = re.compile(rb'<c r="([A-Z]+\d+)"[^<>]* t="str"')


def read_workbook(source: Source, *, size_only: bool = False) -> list[Sheet]:
    try:
        with Archive(source) as archive, warnings.catch_warnings():
            # The library warns of every feature that it would drop if it saved the file.
            warnings.simplefilter("ignore")
            archive.check_sheets()
            return [] if size_only else _sheets(source, archive)
    except (DocumentError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in the library in a great many ways
        message = _("This workbook is damaged, or is not XLSX. Open it and save it as XLSX.")
        raise source.error(message) from error


def _sheets(source: Source, archive: Archive) -> list[Sheet]:
    reader = ExcelReader(io.BytesIO(source.content), read_only=True, keep_links=False)
    reader.archive = archive
    reader.read()
    book: Any = reader.wb
    # The library passes over a sheet whose part is missing.
    if len(book.sheetnames) < sum(1 for named in reader.parser.sheets if named.id):
        raise ValueError
    if not book.worksheets:
        raise source.error(_("The file is empty."))
    sheets = []
    count = characters = 0
    for page in book.worksheets:
        sheet = Sheet(source.name, cells.text_of(clean(page.title)), characters=characters)
        sheet.hidden = page.sheet_state != "visible"
        for row, written in _rows(page, results=True):
            _add(sheet, row, written)
        # Read-only mode, which keeps memory low, tells of neither merges nor formulas.
        xml = archive.content(page._worksheet_path)
        if _FORMULA.search(xml):
            empty = {name.decode() for name in _EMPTY_RESULT.findall(xml)}
            _evaluate_formulas(sheet, page, empty, book.calculation.fullCalcOnLoad)
        sheet.rows = dict(sorted(sheet.rows.items()))
        _fill_merged_cells(
            sheet, [reference.decode() for reference in dict.fromkeys(_MERGE.findall(xml))]
        )
        count, characters = count + sheet.cell_count, sheet.characters
        check_size(Place(source.name), cells=count)
        sheets.append(sheet)
    return sheets


def _rows(page: Any, *, results: bool) -> Iterator[tuple[int, list[ReadOnlyCell]]]:
    """The cells that hold something, in whatever order they were written.

    `iter_rows` pads each row to its last formatted cell, and drops what is out of order.
    """
    book = page.parent
    with page._get_source() as part:
        parser = WorkSheetParser(
            part,
            page._shared_strings,
            data_only=results,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for row, written in parser.parse():
            if not 1 <= row <= LAST_ROW:
                raise ValueError
            parser.row_dimensions.clear()
            if filled := [ReadOnlyCell(page, **c) for c in written if c["value"] is not None]:
                yield row, filled


def _add(sheet: Sheet, row: int, written: list[ReadOnlyCell]) -> None:
    sheet.count_text(row, [(c.column, c.value) for c in written if isinstance(c.value, str)])
    values = {cell.column: value for cell in written if (value := _displayed_value(cell)) != ""}
    if row not in sheet.rows:
        check_size(sheet.place(row), columns=(width := max(values, default=0)))
        sheet.add(row, [values.get(column, "") for column in range(1, width + 1)])
        return
    for column, value in values.items():
        if _get(sheet, row, column) not in ("", value):
            raise ValueError
        _put(sheet, row, column, value)


def _displayed_value(cell: Any) -> Cell:
    """A percentage keeps its sign, or under a heading in per cent it would be divided twice."""
    value = _cell(cell.value)
    if isinstance(value, float) and re.search(r'(?<![\\"])%', cell.number_format):
        return f"{value * 100:.14g}%" if value * 100 % 1 == 0 else f"{value * 100:.12e}%"
    return value


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str):
        return clean(unescape(value) if "_x" in value else value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet keeps 15 digits; the rest is the noise of its arithmetic.
        number = float(f"{value:.15g}")
        return number if math.isfinite(number) else ErrorCell("#NUM!")
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return str(value)


def _get(sheet: Sheet, row: int, column: int) -> Cell:
    found = sheet.rows.get(row, [])
    return found[column - 1] if column <= len(found) else ""


def _put(sheet: Sheet, row: int, column: int, cell: Cell) -> None:
    found = sheet.rows.setdefault(row, [])
    sheet.cell_count += max(column - len(found), 0)
    check_size(sheet.place(row), len(sheet.rows), column, sheet.cell_count)
    found += [""] * (column - len(found))
    found[column - 1] = cell


def _evaluate_formulas(sheet: Sheet, page: Any, empty: set[str], never_calculated: bool) -> None:
    """Programs that write workbooks save no result for a formula, or a 0 in its place."""
    pending: dict[tuple[int, int], str] = {}
    for row, written in _rows(page, results=False):
        for cell in written:
            if cell.data_type == "f":
                column = cell.column
                formula = str(getattr(cell.value, "text", cell.value))
                saved = _get(sheet, row, column)
                missing = saved == "" and sheet.place(row, column).cell not in empty
                if missing or (saved == 0 and never_calculated):
                    sheet.count_text(row, [(column, formula)])
                    pending[row, column] = formula

    def lookup(row: int, column: int, depth: int) -> Cell:
        if formula := pending.pop((row, column), None):
            _put(sheet, row, column, ErrorCell(formula))  # what a cycle finds
            result = evaluate(formula, lookup, depth)
            if isinstance(result, str):
                sheet.count_text(row, [(column, result)])
            _put(sheet, row, column, _cell(result) if isinstance(result, float) else result)
        return _get(sheet, row, column)

    for row, column in list(pending):
        lookup(row, column, 0)


def _fill_merged_cells(sheet: Sheet, references: list[str]) -> None:
    numbers, covered = list(sheet.rows), 0
    for reference in references:
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
        if (value := _get(sheet, top, left)) == "" or right < left:
            continue
        columns = range(left, min(right, cells.MAX_COLUMNS) + 1)
        rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        covered += len(rows) * len(columns)
        check_size(sheet.place(top), cells=covered)
        for row, column in product(rows, columns):
            if (row, column) != (top, left):
                _put(sheet, row, column, value)
                sheet.merged.add((row, column))
