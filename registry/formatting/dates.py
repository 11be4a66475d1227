"""Dates as people and other systems write them. No part of a date is ever assumed."""

import re
from collections.abc import Iterable
from datetime import date, datetime

from django.utils.translation import gettext as _

from registry.text import fold

# English, Spanish, German, French, Portuguese, Italian and Dutch, without accents.
_MONTHS = (
    "january enero januar janner janvier janeiro gennaio januari",
    "february febrero februar fevrier fevereiro febbraio februari",
    "march marzo marz maerz mrz mars marco maart",
    "april abril avril aprile",
    "may mayo mai maio maggio mei",
    "june junio juni juin junho giugno",
    "july julio juli juillet julho luglio",
    "august agosto aout augustus",
    "september septiembre setiembre septembre setembro settembre",
    "october octubre oktober octobre outubro ottobre",
    "november noviembre novembre novembro",
    "december diciembre dezember decembre dezembro dicembre",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "lunes martes miercoles jueves viernes sabado domingo "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag"
)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?"
_MONTH = r"(?P<month>[a-z]{3,})\.?"
_FULL_YEAR = r"(?P<year>[1-9]\d{3})"
_YEAR = r"(?P<year>[1-9]\d{3}|\d\d(?!:))"
_DAY_OR_MONTH_FIRST = re.compile(
    rf"(?P<day>\d\d?)(?P<mark>[-/. ]) ?(?P<month>\d\d?)(?P=mark) ?{_YEAR}(?!\d)"
)
_PATTERNS = (
    _DAY_OR_MONTH_FIRST,
    *(
        re.compile(pattern + r"(?!\d)")
        for pattern in (
            rf"{_FULL_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?=$|[ t])",
            rf"{_FULL_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
            rf"{_FULL_YEAR}[-/. ]{_MONTH}[-/ ]?{_DAY}",
            rf"{_DAY}\.?[-/ ]?(?:de |of )?{_MONTH},?[-/ ]?(?:del? )?{_YEAR}",
            # The year in full: "March 10-12" is three days, not one in 2012.
            rf"{_MONTH}[-/ ]{_DAY}(?:,? |[-/,]){_FULL_YEAR}",
        )
    ),
)
_TIME_OF_DAY = re.compile(
    r"[ t,]+\d\d?(?::\d\d){1,2}(?:[.,]\d+)? ?(?:[ap]\.? ?m\.?|h|uhr)?"
    r" ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+]\d\d(?::?\d\d)?)?"
)


class DateError(ValueError):
    """The text is not a date. The message is for the person who wrote it."""


class AmbiguousDate(DateError):
    """The day or the month could be first."""


def read_date(text: str, day_first: bool | None = None) -> date:
    """The whole text must be one date, with at most a weekday and a time of day."""
    found = _match(text)
    rest = found.string[found.end() :].removesuffix(".") if found else ""
    if rest and not _TIME_OF_DAY.fullmatch(rest):
        raise _not_a_date(text)
    return split_date(text, day_first)[0]


def split_date(text: str, day_first: bool | None = None) -> tuple[date, str]:
    """The date that the text starts with, and the rest in lower case for the caller to read."""
    if not (found := _match(text)):
        raise _not_a_date(text)
    year, month, day = int(found["year"]), _month(found["month"]), int(found["day"])
    if found.re is _DAY_OR_MONTH_FIRST and day != month:
        if day_first is None:
            # Only those who put the day first write dates with points.
            day_first = found["mark"] == "." or shows_day_first([text])
        if day_first is None and max(day, month) <= 12:
            raise AmbiguousDate(text)
        if not day_first:
            day, month = month, day
    if year < 100:
        year += 1900 if year >= 69 else 2000  # as POSIX strptime does
    try:
        return date(year, month, day), found.string[found.end() :]
    except ValueError:
        raise _not_a_date(text) from None


def shows_day_first(texts: Iterable[str]) -> bool | None:
    """What dates such as 31/03/2027 prove. None if there are none, or if they disagree."""
    proved = set()
    for text in set(texts):
        if (found := _match(text)) and found.re is _DAY_OR_MONTH_FIRST:
            first, second = int(found["day"]), int(found["month"])
            if max(first, second) > 12 >= min(first, second):
                proved.add(first > 12)
    return proved.pop() if len(proved) == 1 else None


def format_time(moment: datetime) -> str:
    """2027-03-31 14:30 CEST, for files that are read in any country."""
    return f"{moment:%Y-%m-%d %H:%M %Z}"


def _match(text: str) -> re.Match[str] | None:
    plain = " ".join(fold(text).split()).lstrip("'")
    first_word, _space, rest = plain.partition(" ")
    word = first_word.rstrip(".,")
    is_weekday = len(word) > 1 and f" {word}" in f" {_WEEKDAYS}"
    # "Mar" is both March and martes.
    candidates = [plain, rest] if is_weekday else [plain]
    return next((m for each in candidates for p in _PATTERNS if (m := p.match(each))), None)


def _month(word: str) -> int:
    """0 unless it is a number, or the name of one month or the start of it."""
    if word.isdecimal():
        return int(word)
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else 0


def _not_a_date(text: str) -> DateError:
    message = _("'{text}' is not a date. Write it like 2027-03-31.")
    return DateError(message.format(text=text[:80]))
