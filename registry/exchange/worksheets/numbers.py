"""Numbers in cells, with their units. `registry.formatting.number_input` reads the digits."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import Cell, ErrorCell
from registry.exchange.worksheets.texts import is_blank
from registry.formatting.number_input import NumberError, read_number
from registry.text import fold

HOURS = {
    "hour": 1.0,
    "day": 24.0,
    "week": 168.0,
    "month": 730.0,
    "year": 8760.0,
    "million_hours": 1e6,
    "billion_hours": 1e9,
}
_HOUR = r"h|hrs?|hours?|horas?|std|stunden?"
_UNIT_WORDS = {
    "million_hours": rf"(?:10\^?6|1?e\+?0?6|million|millon(?: de)?|mio\.?) ?(?:{_HOUR})|fpmh",
    "billion_hours": rf"(?:10\^?9|1?e\+?0?9|billion) ?(?:{_HOUR})|fits?",
    "year": r"y|yrs?|years?|yearly|annum|annual(?:ly)?|p\.?a|anos?|anual|jahre?n?|jahrlich"
    r"|(?<=/)a|a(?=\^?-1)|(?<=\()a(?=\))|(?<=\d )a$",
    "month": r"mo|months?|monthly|mes(?:es)?|mensual|monate?n?|monatlich",
    "week": r"wk|weeks?|weekly|semanas?|semanal|wochen?|wochentlich",
    "day": r"(?<=[/(\d])d|(?<=\d )d|days?|daily|dias?|diari[ao]|tage?n?|taglich",
    "hour": _HOUR,
}
# The Spanish "y" is a word; the unit comes after a stroke, a bracket or a number.
_UNIT = re.compile(
    "(?<![a-z])(?!(?<=[a-z] )y )(?:"
    + "|".join(f"(?P<{unit}>{words})" for unit, words in _UNIT_WORDS.items())
    + r")(?![a-z])\.?(?: ?\^?[-−]1)?"
)
_ONCE_IN = re.compile(
    r"(?:(?P<times>[\d.,]+|once|twice|una vez|einmal)(?: times| veces| vez| mal)? )?"
    r"(?:in|every|in every|per|en|cada|de cada|alle|pro|von) (?P<span>\d[\d., ]*)"
)
_PER = re.compile(
    r"(?: ?(?:events?|times|failures?|veces|vez|fallos|mal))? ?(?:/|\bper|\bpor|\bal|\bpro|\ba)$"
)
_TIMES = {"once": "1", "twice": "2", "una vez": "1", "einmal": "1", "": "1"}
_AMBIGUOUS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,]| ?[ex×*·])")
_DECIMAL_MARK = re.compile(
    r"(?<![\d.,])(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,})|\d+([.,])\d+(?=[eE]))(?![\d.,])"
)
_LABELLED = re.compile(r"[^()]*\((?P<held>[^()\d]*\d[^()]*)\)")
_REMARKED = re.compile(r"(?P<number>[^()\d]*\d[^()]*) \((?>[^()]*?[^\W\d]{3})[^()]*\)")


def unit_in(text: str) -> str | None:
    found = _UNIT.search(fold(text).replace("_", " "))
    return found.lastgroup if found else None


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """'point' or 'comma', if the numbers that leave no doubt all agree."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    marks = {"".join(found) for text in texts for found in _DECIMAL_MARK.findall(text)}
    return {".": "point", ",": "comma"}[marks.pop()] if len(marks) == 1 else None


def read_quantity(cell: Cell, decimal: str | None = None) -> tuple[float, str | None] | None:
    """The number and the unit written with it, or None for a blank. Raises `NumberError`."""
    if isinstance(cell, float):
        return cell, None
    if isinstance(cell, ErrorCell):
        raise NumberError(error_cell_message(cell))
    if isinstance(cell, date):
        message = _(
            "The spreadsheet has turned this number into the date {date}. "
            "Type it again, as 0.1 rather than 1/10."
        )
        raise NumberError(message.format(date=cell.isoformat()))
    return None if is_blank(cell) else _read_text(cell, decimal)


def error_cell_message(cell: ErrorCell) -> str:
    if cell.text.startswith("="):
        message = _("The formula {text} was saved without its result. Open the file and save it.")
    else:
        message = _("The cell holds the error {text}.")
    return message.format(text=cell.text[:80])


@lru_cache(maxsize=20_000)
def _read_text(cell: str, decimal: str | None) -> tuple[float, str | None]:
    text = cell.replace("\n", " ").lstrip("'=~≈ ")
    if labelled := _LABELLED.fullmatch(text):
        # "Remote (1/10,000)" gives its number in brackets, and "0.1 (CCPS 2015)" before them.
        before = text.partition("(")[0].strip()
        if not re.search(r"\d", before) or re.fullmatch(r"[A-Za-z]?\d ?[-–:.] ?\D+", before):
            text = labelled["held"].strip()
    if remarked := _REMARKED.fullmatch(text):
        unit_only = _UNIT.search(fold(text.partition("(")[2]))
        text = text.replace("(", "").replace(")", "") if unit_only else remarked["number"]
    # Folding would flatten the raised digits of a power.
    text = re.sub("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text)
    # It would also turn 1½ into 11/2.
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    text = fold(text).replace("−", "-").replace("–", "-")
    unit = None
    if found := _UNIT.search(text):
        unit, rest = found.lastgroup, text[found.end() :]
        text = _PER.sub("", text[: found.start()].strip()).strip()
        text = _TIMES.get(text, text) + rest
    if once := _ONCE_IN.fullmatch(text):
        times = once["times"] or ""
        text = f"{_TIMES.get(times, times)}/{once['span'].strip()}"
    # 10-3 is a power whose raised digits were lost.
    text = re.sub(r"(^|[x×*·] ?)10 ?(-\d{1,2})$", r"\g<1>10^\2", text)
    if re.match(r"10e", text):
        message = _("{text} could be a power of ten, or ten times that. Write it like 1e-3.")
        raise NumberError(message.format(text=cell))
    text = re.sub(r"(?<=\d)['’](?=\d{3})", " ", text)
    text = _AMBIGUOUS.sub(lambda either: _resolve_separator(either, decimal), text)
    try:
        return read_number(text), unit
    except NumberError:
        message = _("'{text}' is not a number. Write it like 0.001, 1e-3, 1/1000 or 0.1%.")
        raise NumberError(message.format(text=cell[:80])) from None


class AmbiguousNumber(NumberError):
    """The option `decimal` settles it."""


def _resolve_separator(either: re.Match[str], decimal: str | None) -> str:
    digits, mark = either[0], either[1]
    whole = digits.replace(mark, "")
    # Nobody writes one in ten as 1/10.000.
    if digits.endswith("000") and either.string[: either.start()].rstrip().endswith("/"):
        return whole
    if decimal is None:
        message = _(
            "{text} could be {whole} or {fraction}, and nothing else in the file settles it. "
            "Set the option 'decimal' to 'point' or 'comma'."
        )
        fraction = f"{float(digits.replace(mark, '.')):g}"
        raise AmbiguousNumber(message.format(text=digits, whole=whole, fraction=fraction))
    return f"{digits}0" if (mark == ",") == (decimal == "comma") else whole


def split_numbers(cell: Cell) -> list[Cell]:
    """A cell's list of numbers. An entry such as '-' keeps its place."""
    if not isinstance(cell, str):
        return [cell]
    parts = re.split(r"\s*[;\n|•]\s*|, | / |(?<=\.\d),(?=\d\.)|(?<=\.\d\d),(?=\d\.)", cell)
    entries = (re.sub(r"^(?:\(?\d{1,2}[.)] |[-*] (?=\d)|[a-h]\) )", "", p.strip()) for p in parts)
    return [entry for entry in entries if entry]


def round_off_noise(value: float) -> float:
    """Without the noise of a change of units."""
    return float(f"{value:.14e}")
