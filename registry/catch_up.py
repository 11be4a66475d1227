"""No answer shows a figure that time has overtaken, even if the schedule is late or down."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin

from registry.services.live.clock import catch_up


class CatchUpMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *given: Any) -> None:
        match = request.resolver_match
        if match and match.namespace in ("api", "web"):
            catch_up()
