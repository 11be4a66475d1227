"""Finds the tables in a sheet: their rows of headings, and the rows under them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from django.utils.translation import gettext as _

from registry.exchange.worksheets import headings
from registry.exchange.worksheets.cells import Cell, Sheet, column_letter, text_of
from registry.exchange.worksheets.fields import BARRIERS, EVENTS, FAILURE_DATA
from registry.exchange.worksheets.numbers import unit_in
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of, one_line

SEARCHED_ROWS = 60
_SUBJECTS = {*EVENTS, "hazard", "cause", "guide_word", "tag", "side", *FAILURE_DATA, *BARRIERS}
_LABEL = re.compile(
    r"([^\d:#]{2,25}?) ?(#? ?[\d.]*\d)? ?(?::| [-–]) (.+)|((?i:node|nodo|knoten)) #?\d.*"
)


@dataclass(eq=False)
class Column:
    """`number` counts from 1. `reason` is the key of the remark on a column with no `field`.

    `partners` are the columns of the items that a column of numbers, tags or types is about.
    Where `is_layer`, the heading is the item and the cell its number.
    """

    number: int
    heading: str
    group: str = ""
    field: str | None = None
    reason: str = ""
    chosen: bool = False
    is_layer: bool = False
    partners: list["Column"] | None = None
    unit: str | None = None
    needs_unit: bool = False

    @property
    def title(self) -> str:
        return " / ".join(filter(None, (self.group, self.heading)))

    def drop(self, reason: str) -> None:
        self.field, self.reason = None, reason

    def cell(self, cells: list[Cell]) -> Cell:
        return cells[self.number - 1] if self.number <= len(cells) else ""


@dataclass
class SourceTable:
    """`rows` are numbers in the sheet. `context` is what the lines above say, as 'Node: V-201'."""

    sheet: Sheet
    header_row: int
    columns: list[Column]
    rows: list[int] = field(default_factory=list)
    context: dict[str, str] = field(default_factory=dict)
    kind: str = ""
    is_one_of_several: bool = False

    def columns_with(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def values(self, column: Column, limit: int | None = None) -> list[Cell]:
        cells = (column.cell(self.sheet.rows[row]) for row in self.rows)
        return list(islice((cell for cell in cells if cell != ""), limit))


def setting_for(
    settings: Mapping[str, str], sheet: Sheet, column: Column, columns: list[Column]
) -> str | None:
    """What a mapping says of one of a table's columns, by the most exact of its names."""
    if not settings:
        return None
    name = column_letter(column.number)
    by_key = {key_of(key): value for key, value in settings.items() if "!" not in key}
    by_heading = (by_key.get(key_of(text)) for text in (column.title, column.heading) if text)
    exact = settings.get(f"{sheet.name}!{name}")
    # Where a column is headed D, that is what D means.
    by_letter = None if any(other.heading == name for other in columns) else settings.get(name)
    return exact or next(filter(None, by_heading), None) or by_letter


def find_tables(sheet: Sheet, options: Options, report: Report) -> list[SourceTable]:
    numbers = list(sheet.rows)
    first = _first_header(sheet, numbers, options)
    if first is None:
        return []
    tables: list[SourceTable] = []
    index, start = first, 0
    while True:
        table, top, end = _start_table(sheet, numbers, index)
        if tables and _same_headings(tables[-1], table):
            # A page break repeats the headings, and what is filled down carries on past it.
            table = tables[-1]
            table.rows += numbers[start:top]
            for number in numbers[top:end]:
                report.skip(sheet.place(number), "repeated_headings")
        else:
            tables.append(table)
            for number in numbers[start:top]:
                table.context |= (labelled := labels_in(sheet, number))
                if not labelled:
                    report.skip(sheet.place(number), "above_headings")
        following = _next_header(sheet, numbers, end, table)
        if following is None:
            table.rows += numbers[end:]
            return [_with_unnamed_columns(each, report) for each in tables]
        index, start = following, _start_table(sheet, numbers, following)[1]
        while start > end and labels_in(sheet, numbers[start - 1]):
            start -= 1
        table.rows += numbers[end:start]


def _same_headings(one: SourceTable, other: SourceTable) -> bool:
    return [key_of(c.heading) for c in one.columns] == [key_of(c.heading) for c in other.columns]


def row_texts(sheet: Sheet, number: int) -> list[str]:
    """The row's texts, a range that is merged across counting once."""
    texts: list[str] = []
    for column, cell in enumerate(sheet.rows[number], 1):
        text = one_line(text_of(cell))
        if text and not (texts and text == texts[-1] and (number, column) in sheet.merged):
            texts.append(text)
    return texts


def labels_in(sheet: Sheet, number: int) -> dict[str, str]:
    """What a line such as 'Node 2: Export pump' says, in one cell or in two."""
    texts = row_texts(sheet, number)
    found: dict[str, str] = {}
    for text, following in zip(texts, [*texts[1:], ""], strict=True):
        if following and (text.endswith(":") or (len(texts) == 2 and headings.exact_field(text))):
            label, value = text, following
        elif parts := _LABEL.fullmatch(text):
            # The number of "Node 2: Feed" is part of its name.
            label, value = parts[1] or parts[4], text if parts[2] else parts[3] or text
        else:
            continue
        name = headings.exact_field(label)
        if name in ("node", "area", "intent", "hazard", "top_event", "deviation", "parameter"):
            found.setdefault(name, value)
    return found


def _fields(sheet: Sheet, columns: list[Column], options: Options) -> set[str]:
    found = (
        setting_for(
            {k: v for k, v in options.columns.items() if not _is_letter(k)}, sheet, column, columns
        )
        or headings.field_of(column.heading)
        or headings.exact_field(column.group)
        for column in columns
    )
    return {name for name in found if name}


def _is_letter(key: str) -> bool:
    return bool(re.fullmatch(r"(?:.*!)?[A-Z]{1,2}", key))


def _first_header(sheet: Sheet, numbers: list[int], options: Options) -> int | None:
    if options.header_row:
        return numbers.index(options.header_row) if options.header_row in sheet.rows else None
    best, best_score = None, 0.0
    for index, number in enumerate(numbers[:SEARCHED_ROWS]):
        texts = row_texts(sheet, number)
        columns = _columns(sheet, number, None)
        fields = _fields(sheet, columns, options)
        exact = {headings.exact_field(text) for text in texts if not text.endswith(":")} - {None}
        known = sum(bool(headings.field_of(text)) for text in texts)
        listed = {"node", "name"} <= fields
        if len(fields) < 2 or not (fields & _SUBJECTS or listed):
            continue
        if not options.columns and (not exact or known < len(texts) / 5):
            continue
        if best is not None and number > numbers[best] + 1 and best_score >= 6:
            break  # a later table is found when the rows are walked
        if (score := len(fields) + len(exact)) > best_score:
            best, best_score = index, score
    if best is None and options.columns:
        named = any(
            _is_letter(key) and key.rpartition("!")[0] in ("", sheet.name)
            for key in options.columns
        )
        return numbers.index(widest_row(sheet)) if named else None
    return best


def widest_row(sheet: Sheet) -> int:
    """The first of the rows that have about the most cells: the headings, if nothing else tells."""
    widths = {number: len(row_texts(sheet, number)) for number in islice(sheet.rows, SEARCHED_ROWS)}
    return next(number for number, width in widths.items() if width >= 0.7 * max(widths.values()))


def _next_header(sheet: Sheet, numbers: list[int], start: int, table: SourceTable) -> int | None:
    own = [key_of(column.heading) for column in table.columns if column.heading]
    for index in range(start, len(numbers)):
        cells = [cell for cell in sheet.rows[numbers[index]] if cell != ""]
        # The first cells rule out nearly every row, which keeps a long table quick.
        if not any(isinstance(c, str) and headings.is_known(c) for c in cells[:2]):
            continue
        texts = row_texts(sheet, numbers[index])
        exact = {headings.exact_field(text) for text in texts if len(text) > 1} - {None}
        after_gap = numbers[index] > numbers[index - 1] + 1
        is_new = len(exact) >= max(2 if after_gap else 4, 0.6 * len(texts)) and exact & _SUBJECTS
        if [*map(key_of, texts)] == own or (is_new and not labels_in(sheet, numbers[index])):
            below = index + 1 < len(numbers) and row_texts(sheet, numbers[index + 1])
            return index + 1 if below and [*map(key_of, below)] == own else index
    return None


def _start_table(sheet: Sheet, numbers: list[int], index: int) -> tuple[SourceTable, int, int]:
    """The table, the index of its first row of headings, and that of its first row of data."""
    top, end = index, index + 1
    if end < len(numbers) and _is_subheading(sheet, numbers[index], numbers[end]):
        end += 1
    elif index and _is_group_row(sheet, numbers[index - 1], numbers[index]):
        top -= 1
    number = numbers[end - 1]
    columns = _columns(sheet, number, numbers[top] if end - top == 2 else None)
    if end < len(numbers) and _is_units_row(sheet, numbers[end]):
        for column in columns:
            column.heading = f"{column.heading} {text_of(column.cell(sheet.rows[numbers[end]]))}"
            column.heading = column.heading.strip()
        end += 1
    return SourceTable(sheet, number, columns), top, end


def _is_group_row(sheet: Sheet, above: int, number: int) -> bool:
    texts = row_texts(sheet, above)
    if above != number - 1 or labels_in(sheet, above) or any(":" in text for text in texts):
        return False
    # A lone text in the first column is a title.
    return len(texts) > 1 or (sheet.rows[above][0] == "" and bool(headings.field_of(texts[0])))


def _is_subheading(sheet: Sheet, number: int, below: int) -> bool:
    """Whether the row below holds subheadings for some of the headings."""
    upper, lower = sheet.rows[number], sheet.rows[below]
    fresh = [
        text_of(cell)
        for column, cell in enumerate(lower)
        if cell != "" and (column >= len(upper) or cell != upper[column])
    ]
    spans = len(row_texts(sheet, number)) < max(len(upper), len(lower))
    known = sum(
        bool(headings.exact_field(text) or headings.category_in(text) or _is_layer_name(text))
        for text in fresh
    )
    numbers = any(re.fullmatch(r"[\d.,eE+\-]+", text) for text in fresh)
    return below == number + 1 and spans and not numbers and known >= max(2, 0.6 * len(fresh))


def _is_layer_name(text: str) -> bool:
    return headings.names_layer(text) and not re.search(r"\d\d", text) and len(text) < 40


def _is_units_row(sheet: Sheet, number: int) -> bool:
    texts = row_texts(sheet, number)
    pattern = re.compile(r"[(\[].{0,20}[)\]]|(?:1?/|per |por |pro )?[^\W\d]{1,8}(?:-1)?|[-%]")
    return all(map(pattern.fullmatch, texts)) and all(
        unit_in(text) or text[0] in "([-%" for text in texts
    )


def _columns(sheet: Sheet, number: int, group_row: int | None) -> list[Column]:
    lower = [one_line(text_of(cell)) for cell in sheet.rows[number]]
    upper = [one_line(text_of(cell)) for cell in sheet.rows[group_row]] if group_row else []
    # Saved as CSV, a merged heading is in its first column only.
    carries = not any(row == group_row for row, _column in sheet.merged) if upper else False
    columns, group = [], ""
    for index in range(max(len(lower), len(upper))):
        heading = lower[index] if index < len(lower) else ""
        above = upper[index] if index < len(upper) else ""
        group = above or (group if carries else "")
        if not heading or heading == above:
            heading, group = above, ""
        columns.append(Column(index + 1, heading, group))
    return columns


def _with_unnamed_columns(table: SourceTable, report: Report) -> SourceTable:
    sheet, named = table.sheet, len(table.columns)
    widest = max((len(sheet.rows[row]) for row in table.rows), default=0)
    table.columns += [Column(number, "") for number in range(named + 1, widest + 1)]
    for row in table.rows if sheet.separator else ():
        if sheet.widths[row] > sheet.widths[table.header_row] and _is_shifted(table, row, named):
            message = _(
                "This row has more cells than there are headings, so its values may be in the "
                "wrong columns. Put quotation marks round a cell that holds '{separator}'."
            )
            report.refuse(sheet.place(row), message.format(separator=sheet.separator))
    return table


def _is_shifted(table: SourceTable, row: int, named: int) -> bool:
    """Trailing empty cells suggest a shift, unless every row has them."""
    widths = table.sheet.widths
    padded = all(widths[other] >= widths[row] for other in table.rows[:50])
    return len(table.sheet.rows[row]) > named or not padded
