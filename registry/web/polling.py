"""Pages that keep themselves up to date.

The part of a page inside `registry/live_page.html` asks for its own address again and again,
saying which version it shows. While that is still the version, the answer is empty.
"""

import hashlib
from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse

BUSY_INTERVAL = "700ms"
IDLE_INTERVAL = "15s"


@dataclass(frozen=True)
class Live:
    """`shown` holds whatever, by changing, calls for a redraw. `busy` means a change is due."""

    shown: object
    busy: bool

    @property
    def version(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:20]

    @property
    def interval(self) -> str:
        return BUSY_INTERVAL if self.busy else IDLE_INTERVAL

    def unchanged(self, request: HttpRequest) -> HttpResponse | None:
        if request.headers.get("X-Shown-Version") == self.version:
            return HttpResponse(status=204)
        return None
