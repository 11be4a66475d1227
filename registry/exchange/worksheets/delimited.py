"""CSV files, in whichever encoding and with whichever separator they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import (
    MAX_COLUMNS,
    Cell,
    Place,
    Sheet,
    check_size,
    clean,
    too_long,
)
from registry.exchange.worksheets.options import Options
from solver import DocumentError, Source
from solver.code_pages import western_code_page
from solver.source import at_line, marked_encoding

SEPARATORS = (",", ";", "\t", "|")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_delimited(source: Source, options: Options) -> Sheet:
    text, encoding = decode(source, options.encoding)
    separator: str = options.separator or ""
    # Excel takes this line as an instruction, and does not count it as a row.
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or find_separator(text)
    sheet = Sheet(source.name, "", separator=separator, encoding=encoding)
    records: list[tuple[int, list[str]]] = []
    number = count = 0
    try:
        for number, record in enumerate(_reader(text, separator), 1):
            if any(record):
                records.append((number, record))
                check_size(Place(source.name), len(records))
                if len(record) > MAX_COLUMNS and any(
                    map(_cell, filter(None, record[MAX_COLUMNS:]))
                ):
                    check_size(sheet.place(number), columns=len(record))
                count += min(len(record), MAX_COLUMNS) - record[:MAX_COLUMNS].count("")
                check_size(sheet.place(number), cells=count)
    except csv.Error as error:
        if "field limit" in str(error) and not _unclosed(text, separator):
            raise too_long(sheet.place(number + 1)) from None
        message = _('A quotation mark (") opens a cell in this row and is never closed.')
        raise DocumentError([sheet.place(number + 1).problem(message)]) from None
    for number, record in records:
        sheet.widths[number] = len(record)
        sheet.add(number, [_cell(value) if value else "" for value in record[:MAX_COLUMNS]])
    return sheet


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    """A quote that stays open would swallow the rows after it, so it is an error."""
    if unclosed := _unclosed(text, separator):
        lines = io.StringIO(text[: unclosed.start()] + '"', newline="")
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _unclosed(text: str, separator: str) -> re.Match[str] | None:
    if '"' not in text:
        return None
    quoted = re.compile(rf'(?:^|(?<=[{re.escape(separator)}\r\n])) *"(?:[^"]++|"")*+("?)')
    return next((found for found in quoted.finditer(text) if not found[1]), None)


def _cell(value: str) -> Cell:
    # Two ways in which exports keep a spreadsheet from taking text for a formula or a number.
    if _GUARDED.match(value):
        value = value[1:]
    elif wrapped := _TEXT_FORMULA.fullmatch(value):
        value = wrapped[1]
    return clean(value)


def find_separator(text: str) -> str:
    """The one that parts the most rows into the same number of cells, from the first such row."""

    def fitness(separator: str) -> tuple[float, int]:
        reader = csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=separator)
        try:
            rows = [row for row in islice(reader, 200) if any(row)]
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0, 0
        width = max(widths, key=lambda one: (widths[one] * min(one - 1, 4), one))
        stray_quotes = sum(cell.count('"') for row in rows for cell in row) / 4
        return (widths[width] + widths.total()) * min(width - 1, 4) - stray_quotes, width

    return max(SEPARATORS, key=fitness)


def decode(source: Source, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding. A code page is taken only if it gives western words."""
    marked = marked_encoding(source.content)
    chosen = marked if marked != "utf-8" else encoding or marked
    try:
        text = source.content.decode(chosen)
    except UnicodeError as error:
        guess = None if encoding or marked != "utf-8" else western_code_page(source.content)
        if guess is None:
            message = _(
                "The text is not valid {encoding}, and its encoding cannot be told. Save it as "
                "UTF-8, or name the encoding with the option 'encoding', such as cp1250."
            ).format(encoding=chosen.upper())
            line = source.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise source.error(message, at_line(line)) from None
        text, chosen = source.content.decode(guess), guess
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if text.count("\x00") > 1 + len(text) // 1000:
        raise source.error(_("This is not a text file. Save the worksheet as XLSX or CSV."))
    return text.replace("\x00", ""), chosen
