"""Finds the total count and the next link in a page of records."""

import re
from collections.abc import Iterator
from typing import Any

from registry.services.integration.faults import Fault
from registry.services.integration.payloads import at_path
from registry.services.integration.profiles import normalise

_LINKS = (
    "d.__next",
    "@odata.nextLink",
    "@nextLink",
    "odata.nextLink",
    "responseInfo.nextPage.href",
)
_COUNT = re.compile(r"(d|odata|(oslc)?responseinfo(oslc)?|meta)?(total(count|records)?|count)")
_MORE = re.compile(r"next|more|continuation|skiptoken")
_LINK_HEADER = re.compile(r'<([^<>]*)>[^,<]*\brel="?next\b')


class Page:
    def __init__(self, data: Any, records: list[Any], headers: dict[str, str]) -> None:
        self.data, self.records, self.headers = data, records, headers
        self.envelope = dict(self._beside_records(data))

    @property
    def total(self) -> int | None:
        """How many records the server has for the query, if it says."""
        counts = (str(v) for path, v in self.envelope.items() if _COUNT.fullmatch(normalise(path)))
        return max((int(c) for c in counts if re.fullmatch("[0-9]{1,15}", c)), default=None)

    def next_link(self, own_path: str) -> str:
        """Empty on the last page. A sign of more that cannot be followed is a fault."""
        for path in filter(None, (own_path, *_LINKS)):
            if link := at_path(self.data, path):
                return str(link)
        if match := _LINK_HEADER.search(self.headers.get("link", "")):
            return match[1]
        for path, value in self.envelope.items():
            is_next_link = path.endswith(".rel") and value == "next"
            if is_next_link or (_MORE.search(normalise(path)) and value and value != "false"):
                raise Fault("unknown_paging", value=path)
        return ""

    def _beside_records(self, data: Any, path: str = "") -> Iterator[tuple[str, Any]]:
        if data is self.records or (self.records and data is self.records[0]):
            return
        if isinstance(data, list):
            for place, inner in enumerate(data[:20]):
                yield from self._beside_records(inner, f"{path}.{place}")
        elif isinstance(data, dict):
            for key, inner in data.items():
                yield from self._beside_records(inner, f"{path}.{key[:100]}".lstrip("."))
        else:
            yield path, data
