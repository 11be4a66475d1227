"""Gives each column of PFDs, tags or types the columns of the items that it is about."""

import re

from registry.exchange.worksheets import fields, headings
from registry.exchange.worksheets.cells import text_of
from registry.exchange.worksheets.fields import BARRIER_NUMBERS, BARRIERS, CONDITIONS
from registry.exchange.worksheets.numbers import split_numbers
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.tables import Column, SourceTable
from registry.exchange.worksheets.texts import is_blank, split_list

_SAMPLE = 300


def pair_columns(table: SourceTable, report: Report) -> None:
    _find_studied_tag(table)
    for about, kinds in (
        (BARRIER_NUMBERS, BARRIERS),
        (("condition_probability",), CONDITIONS),
        (("barrier_type",), BARRIERS),
        (("tag",), BARRIERS),
    ):
        free = [column for column in table.columns_with(*kinds) if not column.is_layer]
        columns = table.columns_with(*about)
        for column in columns:
            if _is_layer(table, column, free, alone=len(columns) == 1):
                column.field, column.is_layer = "safeguard", True
            elif partners := _partners(table, column, free, report, alone=len(columns) == 1):
                column.partners = partners
                free = [other for other in free if other not in partners]
            else:
                column.drop("no_partner")
    for column in table.columns_with("name", *fields.FAILURE_DATA):
        if column.field in ("failure_rate", "mtbf") and not table.columns_with("frequency"):
            column.field = "frequency" if column.field == "failure_rate" else "return_period"
            column.needs_unit = True
        elif column.field == "name":
            column.field = "comment"
        else:
            column.drop("other_kind")


def _find_studied_tag(table: SourceTable) -> None:
    """A tag well to the left of the safeguards is that of the equipment studied."""
    subjects = table.columns_with("cause", "consequence", *fields.EVENTS)
    for column in table.columns_with("tag"):
        leads = any(column.number < other.number for other in subjects[:1])
        if (leads or not table.columns_with(*BARRIERS)) and not headings.side_in(column.title):
            if table.columns_with("node"):
                column.drop("other_kind")
            else:
                column.field = "node"


def _ordinal(column: Column) -> str:
    return "".join(re.findall(r"(?<![\d^-])\d{1,2}\b", column.title)[:1])


def _is_layer(table: SourceTable, column: Column, free: list[Column], *, alone: bool) -> bool:
    """Whether a heading such as 'BPCS PFD' has no column that names the safeguard."""
    if column.field != "pfd" or _ordinal(column) in {_ordinal(other) or None for other in free}:
        return False
    if not headings.names_layer(column.heading):
        return alone and not free
    before = [
        c
        for c in table.columns[: column.number - 1]
        if c.field not in ("tag", "barrier_type", None)
    ]
    is_general = headings.side_in(column.heading) is not None
    return not (before and before[-1] in free) and not (is_general and free)


def _partners(
    table: SourceTable, column: Column, free: list[Column], report: Report, *, alone: bool
) -> list[Column]:
    side = headings.side_in(column.title)
    fitting = [other for other in free if side in (None, other.field)] or free
    if same := [other for other in fitting if _ordinal(other) == (_ordinal(column) or None)]:
        return same[:1]
    left = [other for other in fitting if other.number < column.number]
    if not alone:
        return left[-1:] or (fitting[:1] if side else [])
    # The only such column: it serves the side whose entries it matches, or else the nearest.
    nearest_first = dict.fromkeys(other.field for other in (*reversed(left), *fitting))
    sides = [
        [c for c in left if c.field == name] or [c for c in fitting if c.field == name]
        for name in nearest_first
    ]
    if len(sides) < 2:
        return sides[0] if sides else []
    fits = [_fit(table, column, columns) for columns in sides]
    best = sides[fits.index(max(fits))]
    if fits[0] == fits[1] and best[0].field == "mitigation" and table.values(column, 1):
        report.note(table.sheet.place(column=column.number), "paired", name=best[0].title)
    return best


def _fit(table: SourceTable, column: Column, partners: list[Column]) -> int:
    """In how many rows there are as many entries as values."""
    count = 0
    for cells in (table.sheet.rows[row] for row in table.rows[:_SAMPLE]):
        if not is_blank(text_of(cell := column.cell(cells))):
            given = len(split_numbers(cell))
            texts = (text_of(partner.cell(cells)) for partner in partners)
            count += given == sum(len(split_list(t, given)) for t in texts if not is_blank(t))
    return count
