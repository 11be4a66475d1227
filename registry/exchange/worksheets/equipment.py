"""Lists of equipment, and of failure data."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Cell, Place
from registry.exchange.worksheets.numbers import round_off_noise
from registry.exchange.worksheets.records import EquipmentRow
from registry.exchange.worksheets.tables import SourceTable
from registry.exchange.worksheets.texts import is_blank, key_of, one_line, slug
from registry.exchange.worksheets.values import ValueReader

_NUMBERS = (
    "pfd",
    "probability",
    "frequency",
    "failure_rate",
    "mtbf",
    "test_interval",
    "repair_time",
)


def read_equipment(table: SourceTable, values: ValueReader) -> Iterator[EquipmentRow]:
    columns = {column.field: column for column in table.columns if column.field}

    def text(name: str, cells: list[Cell], place: Place) -> str:
        column = columns.get(name)
        found = values.text(column.cell(cells), place.at(column.number)) if column else ""
        return "" if is_blank(found) else one_line(found)

    above: EquipmentRow | None = None
    for number in table.rows:
        cells, place = table.sheet.rows[number], table.sheet.place(number)
        tag, name, area = (text(field, cells, place) for field in ("tag", "name", "area"))
        row = EquipmentRow(place, tag, name, area)
        mode = text("failure_mode", cells, place)
        if mode and above and not (row.tag or row.name):
            row.tag, row.name, row.area = above.tag, above.name, above.area
        numbers = {
            name: value
            for name in _NUMBERS
            if (column := columns.get(name))
            and (value := values.number(column.cell(cells), place.at(column.number), column))
            is not None
        }
        is_note = sum(cell != "" for cell in cells) == 1 and row.tag.count(" ") > 1
        is_total = re.fullmatch(
            r"(?:grand |sub ?)?totals?|sum[a]?|summe|gesamt", key_of(row.tag or row.name)
        )
        if is_note or is_total or not (row.tag or (row.name and numbers)):
            values.report.skip(place, "no_equipment")
            continue
        if len(row.tag) > 100:
            values.report.refuse(place, _("A tag may have at most 100 characters."))
        if model := _model(numbers):
            code = f"{slug(row.tag or row.name)}.{slug(mode) if mode else 'FAILS'}"
            name = ": ".join(filter(None, (row.name or row.tag, mode)))
            row.item = {"code": code, "name": name[:1000], **model}
            if "value" in model:
                row.item["code"] = f"{code}.RATE"
                values.report.note(place._replace(row=0), "rate_only")
            elif row.tag:
                row.item["equipment"] = row.tag
            if source := text("source", cells, place):
                row.item["source"] = source[:10_000]
            row.item["shared"] = True
        above = row
        yield row


def _model(numbers: dict[str, float]) -> dict[str, float]:
    """The keys of an event, or the `value` of a parameter."""
    rate = numbers.get(
        "failure_rate", round_off_noise(1 / numbers["mtbf"]) if "mtbf" in numbers else None
    )
    if rate is not None and "test_interval" in numbers:
        return {"failure_rate": rate, "test_interval_hours": numbers["test_interval"]}
    if (probability := numbers.get("pfd", numbers.get("probability"))) is not None:
        return {"probability": probability}
    if rate is not None and "repair_time" in numbers:
        return {"failure_rate": rate, "repair_hours": numbers["repair_time"]}
    if "frequency" in numbers:
        return {"frequency": numbers["frequency"]}
    return {} if rate is None else {"value": rate}
