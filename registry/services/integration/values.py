"""Dates and numbers as maintenance systems and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta, tzinfo

from registry.formatting.dates import AmbiguousDate, shows_day_first, split_date
from registry.formatting.number_input import NumberError, read_number
from registry.services.integration.faults import Fault
from registry.text import fold

_ODATA = re.compile(r"/date\((-?\d{1,15})([+-]\d{1,4})?\)/")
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
        moment = _parse_datetime(folded, zone, date_order)
        if not 1950 <= moment.year < 2200:
            raise ValueError(text)
    except AmbiguousDate:
        raise Fault("ambiguous_date", field=field, value=text) from None
    except (ValueError, OverflowError):
        raise Fault("bad_time", field=field, value=text) from None
    return moment.astimezone(UTC)


def infer_date_order(texts: Iterable[str]) -> str:
    """The order that some of a file's dates prove, if none of them proves the other."""
    # Dates with points have the day first whatever the others do.
    day_first = shows_day_first(text for text in texts if not re.match(r"\d+\.", text))
    return "" if day_first is None else "day_first" if day_first else "month_first"


def record_key(external_id: str) -> str:
    """A number is the same id however a spreadsheet has padded or grouped it."""
    number = _WHOLE_NUMBER.fullmatch(fold(external_id))
    return (re.sub(r"\D", "", number[1]).lstrip("0") or "0") if number else external_id


def read_pfd(text: str) -> float:
    try:
        value = read_number(text, small=True)
    except NumberError:
        value = 0.0
    if not 0 < value <= 1:
        raise Fault("bad_pfd", value=text)
    return value


def _parse_datetime(text: str, zone: tzinfo, date_order: str | None) -> datetime:
    if match := _ODATA.match(text):
        moment, rest = _EPOCH + timedelta(milliseconds=int(match[1])), text[match.end() :].strip()
        if not rest:
            # With no offset, OData gives the wall clock as if it were UTC.
            return moment if match[2] else moment.replace(tzinfo=zone)
        day = moment.date()
    else:
        day, rest = split_date(text, date_order == "day_first" if date_order else None)
    clock = _parse_time_of_day(rest.lstrip(" ,t"))
    if clock is None:
        return datetime.combine(day + timedelta(days=1), time(), zone)
    return datetime.combine(day, clock, clock.tzinfo or zone)


def _parse_time_of_day(text: str) -> time | None:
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
