"""Applies due changes, such as a test becoming overdue, before each request is answered.

So no outdated figure is shown, even if the schedule is late or down.
"""

import re
from collections.abc import Callable
from typing import Any

from django.db import OperationalError
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin

from registry.services.base.transactions import is_locked
from registry.services.live.clock import catch_up, is_behind

# Routes that may be read while a locked database blocks the catch-up. All others then get 503,
# so a route that is missing here errs on the safe side.
_WITHOUT_FIGURES = re.compile(
    r"/api/v1/(areas|audit|changes|docs|jobs|me|roles|schema|sites|tokens|users)/.*"
    r"|/api/v1/(aliases|allowed-hosts|deliveries|messages|sources|webhooks)/.*"
    r"|/api/v1/(hazards/[^/]+/(document|history|revisions)/)?"
    r"|/(integrations|settings/(audit|tokens|users))/.*"
)
_OF_ONE_HAZARD = re.compile(
    r"(/api/v1)?/hazards/(?P<code>[\w.-]+)/(result/|result\.json|diagram\.svg)?"
)


class CatchUpMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *args: Any) -> None:
        match = request.resolver_match
        if match and match.namespace in ("api", "web"):
            try:
                catch_up()
            except OperationalError as error:
                if not (is_locked(error) and _is_unaffected(request)):
                    raise


def _is_unaffected(request: HttpRequest) -> bool:
    if request.method not in ("GET", "HEAD"):
        return False
    if match := _OF_ONE_HAZARD.fullmatch(request.path_info):
        return not is_behind(match["code"])
    return bool(_WITHOUT_FIGURES.fullmatch(request.path_info))
