"""A sheet as a grid of cells, places in it, and the limits on its size."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from solver import DocumentError, Problem

MAX_ROWS = 200_000
MAX_COLUMNS = 256
MAX_CELLS = 5_000_000
MAX_CELL_LENGTH = 131_072
MAX_CHARACTERS = 200_000_000
MAX_UNZIPPED_BYTES = 200 * 2**20


@dataclass(frozen=True)
class ErrorCell:
    """An error value such as #REF!, or a formula that was saved without its result."""

    text: str


# An empty cell is "".
Cell = str | float | date | ErrorCell


class Place(NamedTuple):
    """`row` and `column` count from 1, and 0 is none. A CSV file's sheet has no name."""

    file: str
    sheet: str = ""
    row: int = 0
    column: int = 0

    def at(self, column: int) -> "Place":
        return Place(self.file, self.sheet, self.row, column)

    @property
    def cell(self) -> str:
        if self.row and self.column:
            return f"{column_letter(self.column)}{self.row}"
        return ""

    @property
    def within_file(self) -> str:
        parts = [_("sheet {name}").format(name=self.sheet)] if self.sheet else []
        if self.cell:
            parts.append(_("cell {cell} (row {row})").format(cell=self.cell, row=self.row))
        elif self.row:
            parts.append(_("row {row}").format(row=self.row))
        elif self.column:
            parts.append(_("column {letter}").format(letter=column_letter(self.column)))
        return ", ".join(parts)

    def problem(self, message: str) -> Problem:
        return Problem(self.within_file, message, self.file)


@dataclass
class Sheet:
    """`rows` has the rows that hold something, by their number, without trailing empty cells.

    Every cell of a merged range has the range's value; `merged` has the (row, column) of all
    but its first. `widths` has the number of cells that each row of a CSV file was written with.
    """

    file: str
    name: str
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    merged: set[tuple[int, int]] = field(default_factory=set)
    hidden: bool = False
    separator: str = ""
    encoding: str = ""
    cell_count: int = 0
    characters: int = 0
    widths: dict[int, int] = field(default_factory=dict)

    def place(self, row: int = 0, column: int = 0) -> Place:
        return Place(self.file, self.name, row, column)

    def add(self, number: int, cells: list[Cell]) -> None:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self.rows[number] = cells
            self.cell_count += len(cells)
            check_size(self.place(number), len(self.rows), len(cells), self.cell_count)

    def count_text(self, row: int, texts: list[tuple[int, str]]) -> None:
        """A workbook stores a text once, however many cells show it."""
        for column, text in texts:
            self.characters += len(text)
            if len(text) > MAX_CELL_LENGTH:
                raise too_long(self.place(row, column))
        if self.characters > MAX_CHARACTERS:
            message = _("There are more than {limit} characters. Split the file.")
            raise DocumentError(
                [self.place(row).problem(message.format(limit=f"{MAX_CHARACTERS:,}"))]
            )


def too_long(place: Place) -> DocumentError:
    message = _("A cell has more than {limit} characters.")
    return DocumentError([place.problem(message.format(limit=f"{MAX_CELL_LENGTH:,}"))])


def check_size(place: Place, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        message, limit = _("There are more than {limit} rows. Split the file."), MAX_ROWS
    elif columns > MAX_COLUMNS:
        message, limit = _("There are more than {limit} columns."), MAX_COLUMNS
    elif cells > MAX_CELLS:
        message, limit = _("There are more than {limit} cells. Split the file."), MAX_CELLS
    else:
        return
    raise DocumentError([place.problem(message.format(limit=f"{limit:,}"))])


def column_letter(column: int) -> str:
    above, last = divmod(column - 1, 26)
    return (column_letter(above) if above else "") + chr(65 + last)


_BREAKS = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff]")
_SURROGATES = re.compile("[\ud800-\udfff]")
ERROR_VALUES = frozenset(
    "#REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL! #N/A #SPILL! #¡REF! #¡DIV/0! #¡VALOR! #¿NOMBRE? "  # noqa: SIM905
    "#N/D #BEZUG! #WERT! #NV #ZAHL!".split()
)


def clean(text: str) -> str | ErrorCell:
    """Trimmed, with single spaces, plain line breaks and nothing invisible."""
    if text.isascii() and text.isprintable():
        text = " ".join(text.split())
    else:
        text = _SURROGATES.sub("", _INVISIBLE.sub("", _BREAKS.sub("\n", text)))
        lines = (" ".join(line.split()) for line in unicodedata.normalize("NFC", text).split("\n"))
        text = "\n".join(filter(None, lines))
    return ErrorCell(text) if text in ERROR_VALUES else text


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, ErrorCell):
        return cell.text
    return cell.isoformat() if isinstance(cell, date) else f"{cell:.15g}"
