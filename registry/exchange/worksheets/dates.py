"""Dates in cells."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Broken, Cell, text_of
from registry.exchange.worksheets.numbers import broken_message
from registry.exchange.worksheets.texts import says_nothing
from registry.text import fold

_MONTHS = (
    *("jan|ene", "feb", "mar|mrz", "apr|abr", "may|mai", "jun"),
    *("jul", "aug|ago", "sep|set", "oct|okt", "nov", "dec|dic|dez"),
)
_TIME = re.compile(r"[ t,]+\d{1,2}:\d\d.*$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d{1,2})[-/.](\d{1,2})|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_WEEKDAY = re.compile(r"^[a-z]+\.?, ")
_SERIAL_START, _SERIALS = date(1899, 12, 30), range(25_000, 75_000)


class DateError(ValueError):
    """The text is not a date. The message is for the person who wrote it."""


class AmbiguousDate(DateError):
    """The option `dates` settles it."""


def _plain(cell: Cell) -> str:
    return _WEEKDAY.sub("", _TIME.sub("", fold(text_of(cell)))).lstrip("'")


def date_order(cells: Iterable[Cell]) -> str | None:
    """'day-first' or 'month-first', if the dates that leave no doubt all agree."""
    orders = set()
    for cell in set(cells):
        if found := _YEAR_LAST.fullmatch(_plain(cell)):
            first, second = int(found[1]), int(found[3])
            if max(first, second) > 12 >= min(first, second):
                orders.add("day-first" if first > 12 else "month-first")
    return orders.pop() if len(orders) == 1 else None


def read_date(cell: Cell, order: str | None = None) -> date | None:
    """None for a blank. Raises `DateError`."""
    if isinstance(cell, date):
        return cell
    if isinstance(cell, Broken):
        raise DateError(broken_message(cell))
    if says_nothing(text_of(cell)):
        return None
    text = _plain(cell)
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text) and int(text[:5]) in _SERIALS:
        return _SERIAL_START + timedelta(int(text[:5]))
    if parts := _parts(text, order):
        year, month, day = parts
        try:
            return date(year + 2000 * (year < 100), month, day)
        except ValueError:
            pass
    raise DateError(_("'{text}' is not a date. Write it like 2027-03-31.").format(text=text[:80]))


def _parts(text: str, order: str | None) -> tuple[int, int, int] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2] or found[4]), int(found[3] or found[5])
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if first > 12 or second > 12 or first == second:
            return year, min(first, second), max(first, second)
        # Only those who put the day first write dates with points.
        order = order or ("day-first" if found[2] == "." else None)
        if order is None:
            message = _(
                "{text} could have the day or the month first, and nothing else in the file "
                "settles it. Set the option 'dates' to 'day-first' or 'month-first'."
            )
            raise AmbiguousDate(message.format(text=text))
        return (year, second, first) if order == "day-first" else (year, first, second)
    months = [n for n, names in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z])(?:{names})", text)]
    numbers = [int(number) for number in re.findall(r"\d{1,8}", text)]
    if len(months) != 1 or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if numbers[0] > 31 else numbers
    return year, months[0], day
