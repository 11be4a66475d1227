"""Dates in cells. `registry.formatting.dates` reads the text."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Cell, ErrorCell, text_of
from registry.exchange.worksheets.numbers import error_cell_message
from registry.exchange.worksheets.texts import is_blank
from registry.formatting import dates

_SERIAL_START, _SERIALS = date(1899, 12, 30), range(25_000, 75_000)


def date_order(cells: Iterable[Cell]) -> str | None:
    """'day-first' or 'month-first', if the dates that leave no doubt all agree."""
    day_first = dates.shows_day_first(map(text_of, cells))
    return None if day_first is None else "day-first" if day_first else "month-first"


def read_date(cell: Cell, order: str | None = None) -> date | None:
    """None for a blank. Raises `DateError`."""
    if isinstance(cell, date):
        return cell
    if isinstance(cell, ErrorCell):
        raise dates.DateError(error_cell_message(cell))
    if is_blank(text := text_of(cell).lstrip("'")):
        return None
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text) and int(text[:5]) in _SERIALS:
        return _SERIAL_START + timedelta(int(text[:5]))
    # Many people type into one worksheet, so a date with only one reading overrules the option.
    order = date_order([text]) or order
    try:
        return dates.read_date(text, order == "day-first" if order else None)
    except dates.AmbiguousDate:
        message = _(
            "{text} could have the day or the month first, and nothing else in the file "
            "settles it. Set the option 'dates' to 'day-first' or 'month-first'."
        )
        raise dates.AmbiguousDate(message.format(text=text)) from None
