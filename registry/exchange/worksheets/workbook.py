"""XLSX files."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime
from typing import Any

import openpyxl
from django.utils.translation import gettext as _
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from registry.exchange.worksheets import cells
from registry.exchange.worksheets.cells import Broken, Cell, Place, Sheet, check_size, clean
from registry.exchange.worksheets.formulas import evaluate
from solver import DocumentError, Source

_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_EMPTY_RESULT = re.compile(rb'<c r="([A-Z]+\d+)"[^>]* t="str"')
_LAST_ROW = 1_048_576


def read_workbook(source: Source, *, size_only: bool = False) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive, warnings.catch_warnings():
            # The library warns of every feature that it would drop if it saved the file.
            warnings.simplefilter("ignore")
            _check_archive(source, archive)
            return [] if size_only else _sheets(source, archive)
    except DocumentError:
        raise
    except Exception as error:  # a damaged file fails in the library in a great many ways
        message = _("This workbook is damaged, or is not XLSX. Open it and save it as XLSX.")
        raise source.error(message) from error


def _check_archive(source: Source, archive: zipfile.ZipFile) -> None:
    # zipfile never gives more of a member than its declared size.
    if sum(member.file_size for member in archive.infolist()) > cells.MAX_UNZIPPED_BYTES:
        message = _("Unzipped, the workbook is larger than {limit} MB. Split it.")
        raise source.error(message.format(limit=cells.MAX_UNZIPPED_BYTES >> 20))
    rows = 0
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            rows += sum(1 for row in _ROW_END.split(archive.read(name)) if _VALUE.search(row))
            check_size(Place(source.name), rows)


def _open(source: Source, *, results: bool) -> Any:
    content = io.BytesIO(source.content)
    return openpyxl.load_workbook(content, read_only=True, data_only=results, keep_links=False)


def _sheets(source: Source, archive: zipfile.ZipFile) -> list[Sheet]:
    book, formulas = _open(source, results=True), None
    sheets = []
    total = 0
    for page in book.worksheets:
        sheet = Sheet(source.name, cells.text_of(clean(page.title)))
        sheet.hidden = page.sheet_state != "visible"
        for number, row in _rows(page):
            sheet.add(number, [_shown(cell) for cell in row])
        # Read-only mode, which keeps memory low, tells of neither merges nor formulas.
        xml = archive.read(page._worksheet_path)
        if _FORMULA.search(xml):
            formulas = formulas or _open(source, results=False)
            empty = {name.decode() for name in _EMPTY_RESULT.findall(xml)}
            _work_out(sheet, formulas[page.title], empty, book.calculation.fullCalcOnLoad)
        for reference in _MERGE.findall(xml):
            _spread(sheet, reference.decode())
        total += sheet.cell_count
        check_size(Place(source.name), cells=total)
        sheets.append(sheet)
    return sheets


def _rows(page: Any) -> Any:
    page.reset_dimensions()  # many writers state them wrongly
    for number, row in enumerate(page.iter_rows(), 1):
        if number > _LAST_ROW:
            raise ValueError
        if row:
            yield number, row


def _shown(cell: Any) -> Cell:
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
        return float(f"{value:.15g}")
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


def _work_out(sheet: Sheet, page: Any, empty: set[str], never_calculated: bool) -> None:
    """Programs that write workbooks save no result for a formula, or a 0 in its place."""
    pending: dict[tuple[int, int], str] = {}
    for row, written in _rows(page):
        for column, cell in enumerate(written, 1):
            if cell.data_type == "f":
                formula = str(getattr(cell.value, "text", cell.value))
                saved = _get(sheet, row, column)
                missing = saved == "" and sheet.place(row, column).cell not in empty
                if missing or (saved == 0 and never_calculated):
                    pending[row, column] = formula

    def lookup(row: int, column: int, depth: int) -> Cell:
        if formula := pending.pop((row, column), None):
            _put(sheet, row, column, Broken(formula))  # what a cycle finds
            result = evaluate(formula, lookup, depth)
            _put(sheet, row, column, _cell(result) if isinstance(result, float) else result)
        return _get(sheet, row, column)

    for row, column in list(pending):
        lookup(row, column, 0)
    sheet.rows = dict(sorted(sheet.rows.items()))


def _spread(sheet: Sheet, reference: str) -> None:
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    if (value := _get(sheet, top, left)) == "":
        return
    for row in range(top, min(bottom, next(reversed(sheet.rows))) + 1):
        if row in sheet.rows:
            for column in range(left, min(right, cells.MAX_COLUMNS) + 1):
                if (row, column) != (top, left):
                    _put(sheet, row, column, value)
                    sheet.merged.add((row, column))
            check_size(sheet.place(row), cells=len(sheet.merged))
