"""Dates and numbers as maintenance systems and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from registry.services.integration.faults import Fault
from registry.text import fold

_ODATA = re.compile(r"/date\((-?\d{1,15})([+-]\d{1,4})?\)/")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?=$|[ t])")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_NAMED = (
    re.compile(
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?:de )?(?P<month>[a-z]{3,})\.?,?[ -](?:de )?"
        r"(?P<year>\d{4}|\d\d)(?![\d:])"
    ),
    re.compile(r"(?P<month>[a-z]{3,})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})"),
)
_MONTHS = (
    *("jan ene", "feb fev", "mar mrz", "apr abr avr", "may mai", "jun juin", "jul juil"),
    *("aug ago aou", "sep set", "oct okt out", "nov", "dec dic dez"),
)
_DURATION = re.compile(r"pt(?:(\d\d?)h)?(?:(\d\d?)m)?(?:(\d\d?)(?:\.\d+)?s)?")
_TWELVE_HOURS = re.compile(r"(\d\d?)((?::\d\d){0,2}) ?([ap])\.? ?m\.?")
# SAP's way of leaving a date empty.
_NO_DATE = re.compile(r"0[0./-]{7,9}( .*)?")
_WHOLE_NUMBER = re.compile(r"(\d+|[1-9]\d{0,2}(?:[., ']\d{3})+)(?:[.,]00?)?", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def read_time(text: str, field: str, zone: tzinfo, date_order: str | None) -> datetime | None:
    """A time with no offset is in `zone`, and a date alone is its first moment."""
    folded = " ".join(fold(text).split())
    if not folded or _NO_DATE.fullmatch(folded):
        return None
    try:
        moment = _parsed(folded, zone, date_order)
        if not 1950 <= moment.year < 2200:
            raise ValueError(text)
    except _Ambiguous:
        raise Fault("ambiguous_date", field=field, value=text) from None
    except (ValueError, OverflowError):
        raise Fault("bad_time", field=field, value=text) from None
    return moment.astimezone(UTC)


def date_order_shown(texts: Iterable[str]) -> str:
    """The order that some of a file's dates prove, if none of them proves the other."""
    shown = set()
    for text in texts:
        if (match := _YEAR_LAST.match(text)) and match[2] != ".":
            shown |= {_order_proved(int(match[1]), int(match[3]))} - {""}
    return shown.pop() if len(shown) == 1 else ""


def record_key(external_id: str) -> str:
    """A number is the same id however a spreadsheet has padded or grouped it."""
    number = _WHOLE_NUMBER.fullmatch(fold(external_id))
    return (re.sub(r"\D", "", number[1]).lstrip("0") or "0") if number else external_id


def read_pfd(text: str) -> float:
    """No probability has thousands, so a comma can only be the decimal mark."""
    number = "".join(fold(text).split()).replace(",", ".").replace("−", "-")
    try:
        value = float(number.removesuffix("%")) / (100 if number.endswith("%") else 1)
    except ValueError:
        value = 0.0
    if not 0 < value <= 1:
        raise Fault("bad_pfd", value=text)
    return value


class _Ambiguous(Exception):
    pass


def _parsed(text: str, zone: tzinfo, date_order: str | None) -> datetime:
    if match := _ODATA.match(text):
        moment, rest = _EPOCH + timedelta(milliseconds=int(match[1])), text[match.end() :].strip()
        if not rest:
            # With no offset, OData gives the wall clock as if it were UTC.
            return moment if match[2] else moment.replace(tzinfo=zone)
        day = moment.date()
    else:
        day, rest = _day(text, date_order)
    clock = _clock(rest.lstrip(" ,t"))
    if clock is None:
        return datetime.combine(day + timedelta(days=1), time(), zone)
    return datetime.combine(day, clock, clock.tzinfo or zone)


def _day(text: str, date_order: str | None) -> tuple[date, str]:
    if match := _COMPACT.match(text) or _YEAR_FIRST.match(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.match(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        # Nobody writes the month first with dots, unless the profile says so.
        order = date_order or ("day_first" if match[2] == "." else _order_proved(day, month))
        if not order and day != month:
            raise _Ambiguous
        if order == "month_first":
            day, month = month, day
    elif match := _NAMED[0].match(text) or _NAMED[1].match(text):
        day, year = int(match["day"]), int(match["year"])
        starts = (tuple(names.split()) for names in _MONTHS)
        month = next((n for n, s in enumerate(starts, 1) if match["month"].startswith(s)), 0)
    else:
        raise ValueError(text)
    return date(year + 2000 * (year < 100), month, day), text[match.end() :]


def _order_proved(first: int, second: int) -> str:
    return "day_first" if first > 12 else "month_first" if second > 12 else ""


def _clock(text: str) -> time | None:
    """None for 24:00, with which SAP ends a day."""
    if match := _DURATION.fullmatch(text):
        text = ":".join(f"{int(part or 0):02}" for part in match.groups())
    elif (match := _TWELVE_HOURS.fullmatch(text)) and 1 <= int(match[1]) <= 12:
        text = f"{int(match[1]) % 12 + 12 * (match[3] == 'p'):02}{match[2]}"
    if text in ("24:00", "24:00:00", "240000"):
        return None
    if re.match(r"\d\d?\.", text):
        raise ValueError(text)  # ISO would take 10.30 for a fraction
    text = re.sub(r"^(\d):", r"0\1:", text).replace(" ", "").upper().replace("UTC", "Z")
    return time.fromisoformat(text or "00:00")
