"""Reads worksheet files into bow-ties, actions and equipment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from registry.exchange.sheets_out.edits import EditedWorkbook
from registry.exchange.sheets_out.reading import is_register_workbook, read_edits
from registry.exchange.worksheets import fields
from registry.exchange.worksheets.bowties import Bowties, build_bowties
from registry.exchange.worksheets.cells import Place, Sheet
from registry.exchange.worksheets.columns import recognise_columns
from registry.exchange.worksheets.dates import date_order
from registry.exchange.worksheets.equipment import read_equipment
from registry.exchange.worksheets.files import read_sheets
from registry.exchange.worksheets.numbers import decimal_mark, split_numbers
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.records import EquipmentRow, WorksheetRow
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.rows import RowReader
from registry.exchange.worksheets.tables import (
    SourceTable,
    find_tables,
    row_texts,
    setting_for,
    widest_row,
)
from registry.exchange.worksheets.texts import key_of
from registry.exchange.worksheets.values import ValueReader
from registry.matrix import Matrix
from solver import Document, DocumentError, Source
from solver.errors import suggestion

Progress = Callable[[float], None]
_ROWS_PER_REPORT = 500


@dataclass
class Reading:
    """Only `sheets`, `tables` and `report` can be relied on while the report has problems."""

    report: Report = field(default_factory=Report)
    sheets: list[Sheet] = field(default_factory=list)
    tables: list[SourceTable] = field(default_factory=list)
    rows: list[WorksheetRow] = field(default_factory=list)
    bowties: Bowties = field(default_factory=Bowties)
    equipment: list[EquipmentRow] = field(default_factory=list)
    workbook: EditedWorkbook | None = None

    @property
    def documents(self) -> list[Document]:
        if self.workbook:
            return list(self.workbook.documents.values())
        return [bowtie.document for bowtie in self.bowties.hazards]

    def checked(self) -> "Reading":
        if self.report.problems:
            raise DocumentError(self.report.problems)
        return self


def read_worksheets(
    sources: Sequence[Source],
    options: Options | None = None,
    matrix: Matrix | None = None,
    progress: Progress = lambda _fraction: None,
) -> Reading:
    """The files are one study. Faults go into the report; `checked` raises them."""
    options, reading = options or Options(), Reading()
    report = reading.report
    for index, source in enumerate(sources):
        try:
            sheets = read_sheets(source, options)
        except DocumentError as error:
            report.problems += error.problems
            report.open_options.add("encoding")
            continue
        reading.sheets += sheets
        if is_register_workbook(sheets):
            if len(sources) > 1:
                report.refuse(Place(source.name), _("Import a register workbook by itself."))
            else:
                reading.workbook = read_edits(sheets, options, report)
            return reading
        share = 0.6 / len(sources)
        _read_file(reading, sheets, options, lambda f, i=index, s=share: progress((i + f) * s))  # type: ignore[misc]
    _check_names(reading, options)
    reading.bowties = build_bowties(reading.rows, report, options, matrix)
    if not (report.problems or reading.documents or reading.equipment):
        message = _("The headings were found, but no row under them gives a bow-tie or equipment.")
        report.refuse(Place(", ".join(source.name for source in sources)), message)
    progress(1.0)
    return reading


def _read_file(reading: Reading, sheets: list[Sheet], options: Options, progress: Progress) -> None:
    report = reading.report
    tables = [table for sheet in sheets for table in _tables(sheet, options, report)]
    if not tables and (filled := [sheet for sheet in sheets if sheet.rows and not sheet.hidden]):
        # So that the wizard has columns to ask about.
        sheet = max(filled, key=lambda one: one.cell_count)
        guess = options.model_copy(update={"header_row": widest_row(sheet)})
        for table in find_tables(sheet, guess, Report())[:1]:
            recognise_columns(table, options, Report())
            table.kind = ""
            tables.append(table)
    reading.tables += tables
    tables = [table for table in tables if table.kind]
    if not tables and not (options.sheets and not any(_chosen(s, options) for s in sheets)):
        _refuse_file(sheets, report)
    values = ValueReader(_infer_formats(options, tables), report)
    total, done = sum(len(table.rows) for table in tables), 0
    for table in tables:
        alike = {other.sheet.name for other in tables if other.kind == table.kind}
        table.is_one_of_several = len(alike) > 1
        if table.kind == "equipment":
            reading.equipment += read_equipment(table, values)
            continue
        for row in RowReader(table, values).rows():
            reading.rows.append(row)
            if (done := done + 1) % _ROWS_PER_REPORT == 0:
                progress(done / total)


def _chosen(sheet: Sheet, options: Options) -> bool:
    return not sheet.name or key_of(sheet.name) in map(key_of, options.sheets)


def _tables(sheet: Sheet, options: Options, report: Report) -> list[SourceTable]:
    if sheet.encoding and not sheet.encoding.startswith("utf") and not options.encoding:
        report.note(sheet.place(), "code_page", encoding=sheet.encoding)
    if options.sheets and not _chosen(sheet, options):
        reason = "not_chosen"
    elif sheet.hidden and not options.sheets:
        reason = "hidden_sheet"
    elif not sheet.rows:
        reason = "empty_sheet"
    else:
        tables = find_tables(sheet, options, report)
        for table in tables:
            recognise_columns(table, options, report)
        if any(table.kind for table in tables):
            for table in tables:
                for row in () if table.kind else (table.header_row, *table.rows):
                    report.skip(sheet.place(row), "not_a_record")
        else:
            report.skip(sheet.place(), "no_table")
        return tables
    report.skip(sheet.place(), reason)
    return []


def _infer_formats(options: Options, tables: list[SourceTable]) -> Options:
    """Infer the decimal mark and date order from the file's unambiguous values."""
    numbers = [
        part
        for table in tables
        for column in table.columns
        if column.field in fields.NUMBERS or column.is_layer
        for cell in set(table.values(column))
        for part in split_numbers(cell)
    ]
    dates = [
        line
        for table in tables
        for column in table.columns
        if column.field in ("due", "review", None)
        for cell in set(table.values(column))
        if isinstance(cell, str)
        for line in cell.split("\n")
    ]
    decimal, order = options.decimal or decimal_mark(numbers), options.dates or date_order(dates)
    return options.model_copy(update={"decimal": decimal, "dates": order})


def _refuse_file(sheets: list[Sheet], report: Report) -> None:
    rows = (row_texts(sheet, row) for sheet in sheets for row in list(sheet.rows)[:20])
    if widest := max(rows, key=len, default=None):
        message = _(
            "No table was found. It needs headings such as Node, Deviation and Cause, or Risk, or "
            "Tag; the widest row has: {found}. Say what the columns hold with the option 'columns'."
        ).format(found=", ".join(text[:30] for text in widest[:12]))
    else:
        message = _("The file is empty.")
    report.refuse(Place(sheets[0].file), message, "columns")


def _check_names(reading: Reading, options: Options) -> None:
    """A misspelt sheet must not pass for one that was read."""
    names = [sheet.name for sheet in reading.sheets if sheet.name]
    for name in options.sheets if names else ():
        if key_of(name) not in map(key_of, names):
            message = _("No sheet is called '{name}'.").format(name=name)
            reading.report.refuse(Place(""), message + suggestion(name, names))
    columns = [(t.sheet, column, t.columns) for t in reading.tables for column in t.columns]
    for name in (*options.columns, *options.units):
        if not any(setting_for({name: "found"}, *where) for where in columns):
            reading.report.note(Place(""), "no_such_column", name=name)
