"""Reads the cells of one table as texts, numbers and dates, and reports those that are not."""

import re
from datetime import date

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Cell, ErrorCell, Place, text_of
from registry.exchange.worksheets.dates import read_date
from registry.exchange.worksheets.numbers import (
    HOURS,
    AmbiguousNumber,
    error_cell_message,
    read_quantity,
    round_off_noise,
)
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.tables import Column
from registry.exchange.worksheets.texts import is_blank
from registry.formatting.dates import AmbiguousDate, DateError
from registry.formatting.number_input import NumberError
from solver.fields import LARGEST_NUMBER

_NOT_AVAILABLE = ("#N/A", "#N/D", "#NV")
_RATES = ("frequency", "target", "failure_rate")
_TIMES = ("return_period", "mtbf", "test_interval", "repair_time")
# Where a sheet names no unit, these have a usual one. The others are asked about.
_DEFAULT_UNITS = {"frequency": "year", "target": "year", "return_period": "year"}


class ValueReader:
    """`options` has `decimal` and `dates` filled in where the file itself settles them."""

    def __init__(self, options: Options, report: Report) -> None:
        self.options, self.report = options, report

    def unreadable(self, place: Place, message: str, text: str) -> None:
        if self.options.unreadable == "skip":
            self.report.note(place, "not_a_number", text=text[:80])
        else:
            self.report.refuse(place, message, "unreadable")

    def text(self, cell: Cell, place: Place) -> str:
        if isinstance(cell, ErrorCell):
            if cell.text not in _NOT_AVAILABLE:
                self.unreadable(place, error_cell_message(cell), cell.text)
            return "-"
        return text_of(cell)

    def number(self, cell: Cell, place: Place, column: Column, field: str = "") -> float | None:
        """A frequency per year, a failure rate per hour, a time in hours, or a probability."""
        field = field or column.field or ""
        try:
            found = read_quantity(cell, self.options.decimal)
            if found is None:
                return None
            value, unit = found
            if "%" in column.heading and "%" not in text_of(cell):
                value /= 100
            if field in (*_RATES, *_TIMES):
                return self._with_unit(value, unit or column.unit, field, place, column)
            return _probability(value, field)
        except AmbiguousNumber as error:
            self.report.refuse(place, str(error), "decimal")
        except NumberError as error:
            if isinstance(cell, str) and not re.search(r"\d", cell):
                self.report.note(place, "not_a_number", text=cell[:80])
            else:
                self.unreadable(place, str(error), text_of(cell))
        return None

    def _with_unit(
        self, value: float, unit: str | None, field: str, place: Place, column: Column
    ) -> float | None:
        if unit is None and (column.needs_unit or field not in _DEFAULT_UNITS):
            message = _(
                "'{heading}' does not say its unit. Add it to the heading, as in (hours), "
                "(months) or (per year), or set it with the option 'units'."
            )
            self.report.refuse(place._replace(row=0), message.format(heading=column.title), "units")
            return None
        if unit is None and field == "frequency":
            self.report.note(place._replace(row=0), "per_year")
        hours = HOURS[unit or _DEFAULT_UNITS[field]]
        if value < 0 or (value == 0 and field not in ("frequency", "failure_rate", "repair_time")):
            raise NumberError(_("{value} must be above 0.").format(value=f"{value:g}"))
        if field == "return_period":
            value = HOURS["year"] / hours / value
        elif field in _TIMES:
            value *= hours
        elif field == "failure_rate":
            value /= hours
        else:
            value *= HOURS["year"] / hours
        if value > LARGEST_NUMBER:
            raise NumberError(_("That number is too large or too small."))
        return round_off_noise(value)

    def date(self, cell: Cell, place: Place) -> tuple[date | None, str]:
        """The date, or else the text, such as 'Next shutdown'."""
        try:
            return read_date(cell, self.options.dates), ""
        except AmbiguousDate as error:
            self.report.refuse(place, str(error), "dates")
        except DateError as error:
            text = text_of(cell)
            if re.fullmatch(r"\d+([-/.])\d+\1\d+", text) and self.options.unreadable != "skip":
                self.report.refuse(place, str(error), "unreadable")
            elif not is_blank(text):
                self.report.note(place, "not_a_date", text=text[:80])
                return None, text
        return None, ""


def _probability(value: float, field: str) -> float:
    if field == "rrf":
        if value < 1:
            message = _("A risk reduction factor is at least 1, not {value}.")
            raise NumberError(message.format(value=f"{value:g}"))
        return round_off_noise(1 / value)
    if field == "credits":
        if not (value == 0 or 0.5 <= value <= 6):
            message = _("A credit is a power of ten from 0 to 6, not {value}.")
            raise NumberError(message.format(value=f"{value:g}"))
        return round_off_noise(10**-value)
    if not 0 <= value <= 1:
        message = _("A probability must be between 0 and 1, not {given}.")
        raise NumberError(message.format(given=f"{value:g}"))
    return round_off_noise(value)
