"""The time zone that a record names. SAP's names are not the IANA's."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

# SAP's EST, MST and the like keep summer time, which the IANA's zones of those names do not.
_SAP_ZONES = {
    "CET": "Europe/Berlin",
    "EET": "Europe/Athens",
    "WET": "Europe/Lisbon",
    "GMTUK": "Europe/London",
    "EST": "America/New_York",
    "CST": "America/Chicago",
    "MST": "America/Denver",
    "PST": "America/Los_Angeles",
    "MSTNO": "America/Phoenix",
    "INDIA": "Asia/Kolkata",
    "JAPAN": "Asia/Tokyo",
    "AUSNSW": "Australia/Sydney",
    "AUSVIC": "Australia/Melbourne",
    "AUSQLD": "Australia/Brisbane",
}
_OFFSET = re.compile(r"UTC(?:([+-])(1[0-4]|0?\d)(?::([0-5]\d))?)?", re.ASCII)
_iana_names = cache(available_timezones)


def find_zone(name: str, own: Mapping[str, str], local: tzinfo) -> tzinfo | None:
    """None if it is unknown, or if the `local` zone has that abbreviation with another meaning."""
    key = name.upper()
    if listed := next((zone for word, zone in own.items() if word.upper() == key), None):
        return ZoneInfo(listed)
    if match := _OFFSET.fullmatch(key):
        offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    if key not in _SAP_ZONES:
        return ZoneInfo(name) if "/" in name and name in _iana_names() else None
    zone = ZoneInfo(_SAP_ZONES[key])
    seasons = [datetime(datetime.now(UTC).year, month, 15, tzinfo=local) for month in (1, 7)]
    namesake = any(day.tzname() == key for day in seasons)
    differs = any(day.utcoffset() != day.astimezone(zone).utcoffset() for day in seasons)
    return None if namesake and differs else zone
