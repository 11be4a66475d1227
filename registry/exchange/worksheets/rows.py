"""From a table's cells to rows: filling down, and reading each field."""

import re
from collections.abc import Iterator
from itertools import product

from registry.exchange.worksheets import fields, vocabulary
from registry.exchange.worksheets.cells import Cell, Place, text_of
from registry.exchange.worksheets.columns import OUTCOME_WORDS
from registry.exchange.worksheets.entries import EntryReader
from registry.exchange.worksheets.numbers import split_numbers
from registry.exchange.worksheets.records import Entry, Recommendation, WorksheetRow
from registry.exchange.worksheets.tables import Column, SourceTable, labels_in, row_texts
from registry.exchange.worksheets.texts import (
    is_blank,
    is_ditto,
    key_of,
    list_items,
    one_line,
    phrases,
    split_list,
    strip_list_marker,
)
from registry.exchange.worksheets.values import ValueReader

# A blank repeats the cell above, until a field of an earlier level changes.
_LEVELS = (("area",), ("node", "hazard"), ("parameter",), ("guide_word",), fields.EVENTS)
_RATINGS = (*fields.SEVERITIES, "likelihood", "detection")
_CAUSE_NUMBERS = ("frequency", "return_period", "probability")
_FOOTER = re.compile(
    r"(?:(?:sub ?)?totals?|sum|suma|summe|gesamt|notes?|notas?|hinweise?|page \d|pagina \d|seite \d"
    r"|legend|key|end of|source|fuente|exported|generated|printed|confidential"
    r"|(?:prepared|approved|checked|reviewed|recorded|compiled) by"
    r"|(?:elaborado|preparado|aprobado|revisado) por|erstellt|gepruft|freigegeben)\b"
)
_GUIDE_WORDS = phrases(vocabulary.GUIDE_WORDS)
_PLAIN_SHEET = re.compile(
    r"(?:sheet|hoja|tabelle|blatt|worksheet|table|data|datos|hazop|lopa|fmea|fmeca|what if"
    r"|register|risk register|risks|study|bow ?tie)? ?\d*"
)


class RowReader:
    def __init__(self, table: SourceTable, values: ValueReader) -> None:
        self._table, self._values, self._report = table, values, values.report
        self._entries = EntryReader(table, values)
        self._columns = {name: table.columns_with(name) for name in fields.FIELDS}
        self._used = [column for column in table.columns if column.field]
        self._inherited = dict(table.context)
        self._above: list[Cell] = []
        self._last: WorksheetRow | None = None
        self._on_right = False
        self._degraded: dict[Column, tuple[list[Entry], list[str]]] = {}

    def rows(self) -> Iterator[WorksheetRow]:
        sheet, before = self._table.sheet, self._table.header_row
        for number in self._table.rows:
            place, after_gap, before = sheet.place(number), number > before + 1, number
            cells = self._without_dittos(sheet.rows[number])
            if self._is_record(cells, place, after_gap):
                self._above = cells
                if row := self._read(cells, place):
                    self._last = row
                    yield row

    def _without_dittos(self, cells: list[Cell]) -> list[Cell]:
        return [
            self._above[i] if i < len(self._above) and _is_ditto(cell) else cell
            for i, cell in enumerate(cells)
        ]

    def _is_record(self, cells: list[Cell], place: Place, after_gap: bool) -> bool:
        filled = [column for column in self._used if column.cell(cells) != ""]
        first = next(text_of(cell) for cell in cells if cell != "") if any(cells) else ""
        footer = bool(_FOOTER.match(key_of(first)))
        if len(filled) > 2 and not footer and not self._table.sheet.merged:
            return True
        texts = row_texts(self._table.sheet, place.row)
        # In a column of its own, "Node 2" is a value, and the next cell is not its name.
        is_label = len(texts) == 1 or (
            len(texts) == 2 and (":" in first or not self._columns["node"])
        )
        leads = any(cell != "" for cell in cells[: self._used[0].number])
        if is_label and leads and (labelled := labels_in(self._table.sheet, place.row)):
            self._fill_down(labelled)
            return False
        spread = len(texts) == 1 and len(filled) > 1
        lone = len(texts) == 1 and cells[0] != "" and len(self._used) > 2
        total = footer and len(key_of(first).split()) == 1
        sums = total and not any(re.search(r"[^\W\d]{3}", text) for text in texts[1:])
        noted = footer and len(texts) <= 2 and cells[0] != "" and (after_gap or ":" in first)
        if spread and not footer and not self._columns["node"]:
            self._fill_down({"node": texts[0]})
            return False
        last = place.row == self._table.rows[-1]
        if not filled or spread or sums or noted or (lone and after_gap and last):
            self._report.skip(place, "not_a_record")
            return False
        return True

    def _fill_down(self, values: dict[str, str]) -> bool:
        """Update the inherited values from this row. True if it starts another event."""
        changed = False
        for level in _LEVELS:
            differs = any(
                name in values and key_of(values[name]) != key_of(self._inherited.get(name, ""))
                for name in level
            )
            for name in level:
                # Parameter and guide word come in either order, so neither resets the other.
                stays = level == ("guide_word",) and self._guide_word_leads()
                if name in values:
                    self._inherited[name] = values[name]
                elif (changed and not stays) or (differs and level is fields.EVENTS):
                    self._stop_inheriting(name)
            if differs and "node" in level:
                self._stop_inheriting("intent")
            changed = changed or differs
        if "intent" in values:
            self._inherited["intent"] = values["intent"]
        return changed

    def _stop_inheriting(self, name: str) -> None:
        if self._columns[name]:
            self._inherited.pop(name, None)

    def _guide_word_leads(self) -> bool:
        word, parameter = self._columns["guide_word"], self._columns["parameter"]
        return bool(word and parameter and word[0].number < parameter[0].number)

    def _text(self, name: str, cells: list[Cell], place: Place) -> str:
        for column in self._columns[name]:
            if (cell := column.cell(cells)) != "":
                return self._values.text(cell, place.at(column.number))
        return ""

    def _single_line(self, name: str, cells: list[Cell], place: Place) -> str:
        text = self._text(name, cells, place)
        return "" if not text or is_blank(text) else one_line(text)

    def _read(self, cells: list[Cell], place: Place) -> WorksheetRow | None:
        names = ("intent", *(name for level in _LEVELS for name in level))
        values = {n: one_line(text) for n in names if (text := self._text(n, cells, place))}
        kind, reference = self._table.kind, self._single_line("id", cells, place)
        is_new = self._fill_down(values) or self._last is None
        if kind == "register" and self._last and reference not in ("", self._last.reference):
            # A new reference is a new risk, which takes no description from the one above.
            is_new = True
            for name in set(fields.EVENTS) - values.keys():
                self._stop_inheriting(name)
        last = None if is_new else self._last
        row = WorksheetRow(kind, place, reference or (last.reference if last else ""))
        self._set_names(row)
        self._read_sides(row, cells, last)
        if not row.event and kind in ("lopa", "register"):
            row.event = row.consequences[0] if row.consequences else ""
        row.recommendations = self._recommendations(cells, place)
        row.owner, row.source = (
            self._single_line("owner", cells, place),
            self._single_line("source", cells, place),
        )
        remarks = (text_of(column.cell(cells)) for column in self._columns["comment"])
        row.comment = "\n".join(filter(None, remarks))
        for column in self._columns["review"]:
            row.review = self._values.date(column.cell(cells), place.at(column.number))[0]
        if not row.event:
            self._last = None
            self._report.skip(place, "no_event")
        return row if row.event or row.recommendations else None

    def _set_names(self, row: WorksheetRow) -> None:
        inherited = {name: text for name, text in self._inherited.items() if key_of(text)}
        row.area, row.intent = inherited.get("area", ""), inherited.get("intent", "")
        row.parameter, row.guide_word = (
            inherited.get("parameter", ""),
            inherited.get("guide_word", ""),
        )
        events = [inherited[name] for name in fields.EVENTS if name in inherited]
        events = [
            e for e in events if not is_blank(e) or (row.parameter and key_of(e) in _GUIDE_WORDS)
        ]
        row.event = events[0] if events else f"{row.guide_word} {row.parameter}".strip()
        if events and row.parameter and key_of(row.event) in _GUIDE_WORDS:
            row.event = f"{row.event} {row.parameter}"
        node, hazard = inherited.get("node", ""), inherited.get("hazard", "")
        if row.kind == "fmea":
            node = node or row.intent
        if not row.event:
            row.event, hazard = hazard, ""
        row.node = (hazard or node) if row.kind in ("bowtie", "register") else (node or hazard)
        if node and hazard and row.kind in ("bowtie", "register"):
            row.area = row.area or node
        sheet = self._table.sheet.name
        is_named = not _PLAIN_SHEET.fullmatch(key_of(sheet)) or row.kind == "hazop"
        is_node = re.match("nod[eo]|knoten", key_of(sheet))
        if not (row.node or row.area) and (is_node or (self._table.is_one_of_several and is_named)):
            row.node = sheet

    def _read_sides(self, row: WorksheetRow, cells: list[Cell], last: WorksheetRow | None) -> None:
        place, read = row.place, self._entries.read
        causes, consequences = self._lists("cause", cells, place), self._effects(cells, place)
        row.safeguards = read("safeguard", cells, place)
        row.mitigations = read("mitigation", cells, place)
        row.enablers = read("enabler", cells, place) or []
        row.modifiers = read("modifier", cells, place) or []
        side = key_of(self._text("side", cells, place))
        if row.kind == "bowtie":
            right = side in OUTCOME_WORDS if side else causes is None and consequences is not None
            if not side and causes is None and consequences is None and last:
                right = self._on_right
            if side and right and causes and not consequences:
                causes, consequences = None, causes
            if right and not self._columns["mitigation"]:
                row.safeguards, row.mitigations = None, row.safeguards
            self._on_right = right
        self._add_degradation(row, cells, last)
        row.ratings = {
            n: _plain_score(text) for n in _RATINGS if (text := self._single_line(n, cells, place))
        }
        for column in self._columns["target"]:
            row.target = self._values.number(column.cell(cells), place.at(column.number), column)
        if consequences is None and last:
            row.consequences, row.ratings = last.consequences, last.ratings | row.ratings
        else:
            row.consequences = consequences or []
        if causes is None and last and last.causes:
            causes = [entry.name for entry in last.causes]
            row.enablers = row.enablers or last.enablers
        elif causes is None and row.event and self._is_own_cause(row):
            causes = [row.event]
        self._add_causes(row, causes or [], cells)

    def _is_own_cause(self, row: WorksheetRow) -> bool:
        """A question or a risk is its own threat, and so is a deviation with a consequence."""
        if row.kind == "bowtie":
            return False
        return row.kind in ("register", "what_if") or bool(row.consequences or row.safeguards)

    def _lists(self, name: str, cells: list[Cell], place: Place) -> list[str] | None:
        """None if the cells are blank."""
        texts = [
            self._values.text(cell, place.at(column.number))
            for column in self._columns[name]
            if (cell := column.cell(cells)) != ""
        ]
        items = [item for text in texts for item in list_items(text)]
        if self._table.kind == "bowtie":
            items = [part.strip() for item in items for part in item.split(";")]
        return [item for item in items if not is_blank(item)] if texts else None

    def _effects(self, cells: list[Cell], place: Place) -> list[str] | None:
        final = self._lists("consequence", cells, place)
        return final if final is not None else self._lists("local_effect", cells, place)

    def _add_causes(self, row: WorksheetRow, names: list[str], cells: list[Cell]) -> None:
        columns = (c for name in _CAUSE_NUMBERS for c in self._columns[name] if c.cell(cells) != "")
        column: Column | None = next(columns, None)
        if column is None or not names:
            row.causes = [Entry(name, None, row.place) for name in names]
            return
        place, values = row.place.at(column.number), [column.cell(cells)]
        if len(names) > 1 and len(values := split_numbers(values[0])) != len(names):
            # One number for a list of causes is the number of them all together.
            names, values = ["; ".join(names)], [column.cell(cells)]
        row.by_probability = column.field == "probability"
        if row.by_probability:
            self._report.note(place._replace(row=0), "one_demand")
        row.causes = [
            Entry(name, self._values.number(cell, place, column), place)
            for name, cell in zip(names, values, strict=True)
        ]

    def _add_degradation(
        self, row: WorksheetRow, cells: list[Cell], last: WorksheetRow | None
    ) -> None:
        """A factor belongs to the barriers left of it. Blanks repeat the row above."""
        for column in self._columns["degradation"]:
            before = [
                c for c in self._table.columns_with(*fields.BARRIERS) if c.number < column.number
            ]
            right = self._on_right or (before and before[-1].field == "mitigation")
            own = (row.mitigations if right else None) or row.safeguards or row.mitigations
            above, factors = self._degraded.get(column, ([], [])) if last else ([], [])
            named = [n for n in list_items(text_of(column.cell(cells))) if not is_blank(n)]
            barriers, factors = own or above, named or ([] if own else factors)
            self._degraded[column] = barriers, factors
            if named and not barriers:
                self._report.skip(row.place.at(column.number), "no_barrier")
            columns = self._columns["degradation_control"]
            after = [c for c in columns if c.number > column.number] or columns
            texts = split_list(text_of(after[0].cell(cells))) if after else ()
            for barrier, name in product(barriers, factors):
                controls = barrier.degradation.setdefault(name, [])
                controls += [text for text in texts if not is_blank(text)]

    def _recommendations(self, cells: list[Cell], place: Place) -> list[Recommendation]:
        texts = [
            item
            for column in self._columns["recommendation"]
            if (cell := column.cell(cells)) != ""
            for item in list_items(self._values.text(cell, place.at(column.number)))
            if not is_blank(item)
        ]
        if not texts:
            return []

        def beside(name: str) -> list[Cell]:
            """One for each recommendation, where the cell lists as many."""
            cell = next((column.cell(cells) for column in self._columns[name]), "")
            parts = re.split(r"\n|; ", cell) if isinstance(cell, str) else []
            return (
                [*map(strip_list_marker, parts)]
                if len(parts) == len(texts)
                else [cell] * len(texts)
            )

        found = []
        for text, owner, due, status in zip(
            texts, beside("owner"), beside("due"), beside("status"), strict=True
        ):
            at = place.at(self._columns["due"][0].number) if due != "" else place
            who = "" if is_blank(text_of(owner)) else one_line(text_of(owner))
            found.append(Recommendation(text, who, *self._values.date(due, at), text_of(status)))
        return found


def _plain_score(text: str) -> str:
    """4.0 and 4.00E+00 are the score 4."""
    if re.fullmatch(r"\d{1,2}(?:[.,]\d{1,2})?(?:[eE]\+?0?[01])?", text):
        return text_of(float(text.replace(",", ".")))
    return text


def _is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and 0 < len(cell) < 24 and is_ditto(cell)
