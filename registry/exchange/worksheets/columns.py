"""Decides what each column of a table holds, from its heading, its neighbours and its values."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from itertools import islice

from registry.exchange.worksheets import fields, headings
from registry.exchange.worksheets.cells import Cell, ErrorCell, column_letter, text_of
from registry.exchange.worksheets.fields import BARRIER_NUMBERS, BARRIERS, CONDITIONS, EVENTS
from registry.exchange.worksheets.numbers import read_quantity, split_numbers, unit_in
from registry.exchange.worksheets.options import IGNORE, Options
from registry.exchange.worksheets.pairing import pair_columns
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.tables import Column, SourceTable, setting_for
from registry.exchange.worksheets.texts import is_blank, key_of, phrases
from registry.formatting.number_input import NumberError

_SAMPLE = 300
_SCORE = re.compile(r"[A-Za-z]{0,2} ?\d{1,2}(?:[.,]0)?(?: ?[-–:(=.] ?\D.*)?|[A-Ha-h]|[IV]{1,3}")
_RATINGS = phrases(
    "low, medium, moderate, high, very low, very high, minor, major, severe, serious, critical, "
    "catastrophic, negligible, insignificant, marginal, significant, extreme, bajo, baja, medio, "
    "media, alto, alta, leve, grave, muy grave, moderado, moderada, menor, mayor, catastrófico, "
    "catastrófica, gering, niedrig, mittel, hoch, schwer, katastrophal"
)
THREAT_WORDS = phrases("threat, cause, prevention, preventive, left, amenaza, causa, ursache")
OUTCOME_WORDS = phrases(
    "consequence, outcome, mitigation, mitigative, recovery, right, consecuencia, folge, auswirkung"
)
_RATED = ("frequency", "probability", "likelihood", "detection", *fields.SEVERITIES)
_STUDIED = ("deviation", "guide_word", "top_event")
_GERMAN_FMEA = {"A": "likelihood", "E": "detection"}
_WORDS = ("name", "owner", "node", "cause", "recommendation", *BARRIERS)
_EQUIPMENT = ("tag", "name", "area", "pfd", "probability", "frequency", "source", "failure_mode")


def recognise_columns(table: SourceTable, options: Options, report: Report) -> None:
    """Sets the fields of the columns and the kind of the table, which is '' if it has none."""
    for column in table.columns:
        chosen = setting_for(options.columns, table.sheet, column, table.columns)
        column.chosen = chosen is not None
        column.unit = setting_for(options.units, table.sheet, column, table.columns)
        column.unit = column.unit or unit_in(column.heading) or unit_in(column.group)
        values = [v for v in table.values(column, _SAMPLE) if not is_blank(text_of(v))]
        if chosen == IGNORE:
            column.drop("ignored")
        elif chosen:
            column.field = chosen
        else:
            column.field = _by_heading(column)
            _by_values(column, values, table, report)
        if column.field in (*BARRIERS, *CONDITIONS):
            column.is_layer = _mostly(values, _is_number, 0.7)
    _by_neighbours(table)
    table.kind = _kind(table)
    _keep_first_of_each(table, report)
    if table.kind == "equipment":
        for column in table.columns:
            if column.field and column.field not in (*_EQUIPMENT, *fields.FAILURE_DATA):
                column.drop("other_kind")
    else:
        pair_columns(table, report)
    for column in table.columns if table.kind else ():
        if not column.field and column.reason != "second_column" and table.values(column, 1):
            reason = column.reason or ("unknown_heading" if column.heading else "no_heading")
            report.skip(table.sheet.place(column=column.number), reason, heading=column.title)


def _by_heading(column: Column) -> str | None:
    own, group = headings.field_of(column.heading), headings.field_of(column.group)
    category = headings.category_in(column.heading)
    if category and group in ("consequence", "severity") and own in (None, "node", "parameter"):
        return f"severity_{category}"
    if own == "name" and group:
        return group
    if own == "safeguard" and group in ("mitigation", "consequence", "recommendation"):
        return "recommendation" if group == "recommendation" else "mitigation"
    if own == "probability" and group in (*BARRIERS, *CONDITIONS):
        return "pfd" if group in BARRIERS else "condition_probability"
    if own in ("node", "parameter", "guide_word") and group in ("cause", "consequence", *BARRIERS):
        column.reason = "other_kind"
        return None
    return own


def _mostly(values: list[Cell], test: Callable[[Cell], object], share: float = 0.8) -> bool:
    misses = (value for value in values if not test(value))
    allowed = len(values) - math.ceil(share * len(values))
    return bool(values) and next(islice(misses, allowed, None), None) is None


def _is_score(cell: Cell) -> bool:
    return bool(_SCORE.fullmatch(text_of(cell)))


def _is_rating(cell: Cell) -> bool:
    return _is_score(cell) or key_of(text_of(cell)) in _RATINGS


def _is_prose(cell: Cell) -> bool:
    return " " in text_of(cell) and not _is_rating(cell)


@lru_cache(maxsize=5000)
def _is_number(cell: Cell) -> bool:
    try:
        return isinstance(cell, ErrorCell) or all(
            read_quantity(part, "point") for part in split_numbers(cell)
        )
    except NumberError:
        return False


@lru_cache(maxsize=5000)
def _is_quantity(cell: Cell) -> bool:
    """Whether it is a number that no scale of scores has."""
    try:
        found = read_quantity(cell, "point")
    except NumberError:
        return False
    return bool(found and (found[1] or 0 < found[0] < 1))


def _by_values(column: Column, values: list[Cell], table: SourceTable, report: Report) -> None:
    name, numeric = column.field, _mostly(values, _is_number, 0.7)
    measured = (numeric or name in _RATED) and any(map(_is_quantity, values))
    result = headings.is_result(column.heading) or headings.is_result(column.group)
    sides = {key_of(text_of(value)) for value in values}
    if sides & THREAT_WORDS and sides & OUTCOME_WORDS and sides <= THREAT_WORDS | OUTCOME_WORDS:
        column.field = "side"
    elif name in ("frequency", "probability", "likelihood"):
        if result and (measured or column.unit):
            column.drop("result_column")
        elif _holds_scores(column, values, table):
            column.field = "likelihood"
            if name == "frequency" and values:
                report.note(table.sheet.place(column=column.number), "scores")
        elif column.unit or name == "likelihood":
            column.field = "frequency"
    elif (
        (name in BARRIER_NUMBERS and result)
        or headings.names_risk_figure(column.heading)
        or (
            name in ("risk", "hazard") and _mostly(values, lambda v: _is_rating(v) or _is_number(v))
        )
    ):
        column.drop("result_column")
    elif (
        name == "consequence" and _mostly(values, _is_rating) and (numeric or not _is_study(table))
    ):
        column.field = "severity"
    elif name in (None, *_WORDS) and numeric:
        _by_numbers(column, values, measured and not result)
    elif name in fields.SEVERITIES[1:] and _mostly(values, _is_prose, 0.5):
        column.field = "consequence"
    elif name in CONDITIONS and not measured and _mostly(values, _is_rating):
        column.drop("unknown_heading")
    elif name == "detection" and values and not _mostly(values, _is_rating, 0.5):
        column.field = "safeguard"
    elif name == "target" and values and not measured:
        column.drop("unknown_heading")
    elif name == "id" and _mostly(values, lambda v: text_of(v).count(" ") > 2):
        column.field = "source"


def _is_study(table: SourceTable) -> bool:
    """In a study a short consequence is still a consequence; in a register it is a rating."""
    return any(headings.field_of(c.heading) in _STUDIED for c in table.columns)


def _holds_scores(column: Column, values: list[Cell], table: SourceTable) -> bool:
    """True if in doubt: a score read as a frequency would be an invented number."""
    if column.unit:
        return False
    if re.search(r"\b[01] ?(?:-|–|to|a|bis) ?(?:[3-9]|10)\b", column.heading):
        return True
    measured = [value for value in values if _is_quantity(value)]
    if column.field == "likelihood":
        # "Remote (1/10,000)" is a band of the sheet's own matrix.
        rated = any(_is_score(v) or text_of(v)[0].isalpha() for v in values if v != 1)
        return rated or not measured
    mistyped = any(re.search(r"0[.,]\d|\d[eE]-\d", text_of(value)) for value in values)
    if measured or mistyped or not _mostly(values, lambda v: _is_score(v) or not _is_number(v)):
        return False
    credited = any(headings.field_of(other.heading) in BARRIER_NUMBERS for other in table.columns)
    return not (credited and {text_of(value) for value in values} == {"1"})


def _by_numbers(column: Column, values: list[Cell], probabilities: bool) -> None:
    """Numbers under a heading that names no number: a LOPA's layers, or scores."""
    name, group = column.field, headings.field_of(column.group)
    is_layer = group in BARRIERS or name in BARRIERS or headings.names_layer(column.heading)
    all_ones = {text_of(value) for value in values} == {"1"} and name != "node"
    if group in CONDITIONS and probabilities:
        column.field = group
    elif headings.side_in(column.heading) == "mitigation" and probabilities:
        column.field = "mitigation"
    elif is_layer and (probabilities or all_ones):
        column.field = "safeguard"
    elif headings.category_in(column.heading) and name != "node" and _mostly(values, _is_score):
        column.field = f"severity_{headings.category_in(column.heading)}"
    elif name in (*BARRIERS, "cause"):
        column.drop("unknown_heading")


def _by_neighbours(table: SourceTable) -> None:
    guessed = [column for column in table.columns if column.field and not column.chosen]
    has = table.columns_with
    for column in (column for column in table.columns if not column.chosen):
        if has("guide_word") and not has("parameter") and key_of(column.heading) == "element":
            column.field = "parameter"
        elif has("failure_mode") and column.field is None:
            column.field = _GERMAN_FMEA.get(column.heading)
    before: Column | None = None
    for column in (c for c in table.columns if c.field):
        after = before.field if before and not before.is_layer else None
        if column in guessed and column.field == "probability" and after in BARRIERS:
            column.field = "pfd"
        elif column in guessed and after in CONDITIONS:
            if column.field in ("probability", "pfd") or column.is_layer:
                column.field, column.is_layer = "condition_probability", False
        elif column in guessed and column.is_layer and before and after == column.field:
            # "IPL 1 description" and then "IPL 1".
            own, other = (headings.words_of(c.heading)[:1] for c in (column, before))
            if own == other:
                column.field, column.is_layer = "pfd", False
        before = column
    if has("frequency", "return_period"):
        for column in guessed:
            following = table.columns[column.number : column.number + 1]
            if column.field == "probability" and following and following[0].field in CONDITIONS:
                column.field = "condition_probability"
            elif column.field == "probability":
                column.drop("no_partner")
    consequences, safeguards = has("consequence"), has("safeguard")
    # Laid out as a bow-tie: threat, barrier, consequence, barrier.
    if consequences and safeguards and safeguards[0].number < consequences[0].number:
        for column in safeguards:
            repeats = key_of(column.heading) == key_of(safeguards[0].heading)
            if column in guessed and column.number > consequences[0].number and repeats:
                column.field = "mitigation"
    for name in ("node", *EVENTS, "hazard", "cause"):
        # A column of numbers gives way to one of words: "Node" 1, "Node description" Separator.
        for column in has(name)[:-1]:
            if column in guessed and _mostly(table.values(column, _SAMPLE), _is_number):
                column.drop("other_kind")
    if has("side") and (names := has("name")):
        names[0].field = "cause"
    elif not has(*EVENTS, "guide_word") and (names := has("name")) and not _lists_equipment(table):
        names[0].field = "risk"


def _lists_equipment(table: SourceTable) -> bool:
    if table.columns_with(
        "cause", "consequence", "local_effect", *BARRIERS, "deviation", "top_event"
    ):
        return False
    rated = table.columns_with("likelihood", *fields.SEVERITIES, "risk", "question", "hazard")
    return bool(table.columns_with("tag", *fields.FAILURE_DATA, "pfd", "node")) and not rated


def _kind(table: SourceTable) -> str:
    has = table.columns_with
    if _lists_equipment(table):
        if not has("tag") and (ids := has("id")) and not has(*fields.FAILURE_DATA, "pfd"):
            ids[0].field = "tag"
        for column in has("node"):
            if has("tag") or not has("name"):
                column.field = "name"
            elif headings.names_equipment(column.heading):  # and not a list of nodes
                column.field = "tag"
        return (
            "equipment" if has("tag") or (has("name") and has(*fields.FAILURE_DATA, "pfd")) else ""
        )
    if has("top_event", "side") or ("top_event" in table.context and has("cause")):
        return "bowtie"
    if has("failure_mode"):
        return "fmea"
    if has("question"):
        return "what_if"
    if has("deviation", "guide_word") or ("deviation" in table.context and has("cause")):
        return "hazop"
    credited = has(*BARRIER_NUMBERS, "target") or any(c.is_layer for c in table.columns)
    if has("cause") and has("frequency", "return_period") and credited:
        return "lopa" if has("consequence", "risk", "hazard") else ""
    return "register" if has("risk", "hazard") or (has("cause") and has("consequence")) else ""


def _keep_first_of_each(table: SourceTable, report: Report) -> None:
    def rank(column: Column) -> tuple[bool, bool, bool, bool]:
        result = column.field in _RATED and headings.is_result(column.title)
        empty = not table.values(column, 1)
        return not column.chosen, empty, result, not headings.exact_field(column.heading)

    first: dict[str, Column] = {}
    for column in sorted(table.columns, key=rank):
        name = column.field or ""
        if not name or (name in fields.REPEATABLE and (name, table.kind) != ("tag", "equipment")):
            continue
        if first.setdefault(name, column) is not column and name == "risk":
            column.field = "comment"  # a title, and then a description
        elif first[name] is not column:
            column.drop("second_column")
            if table.kind and table.values(column, 1):
                place, used = (
                    table.sheet.place(column=column.number),
                    column_letter(first[name].number),
                )
                report.skip(place, "second_column", heading=column.title, letter=used)
