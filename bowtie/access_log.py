"""One log line, and one count in the metrics, for each request."""

import logging
import re
import time
from typing import Any

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path
from django.utils.functional import empty

from bowtie.metrics import count_request
from registry.request_ids import Handler

logger = logging.getLogger("bowtie.requests")

_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
# A path is logged only if all its parameters are known not to be secrets.
_SAFE_URL_PARAMETERS = {
    "code",
    "site",
    "id",
    "pk",
    "number",
    "job_id",
    "scenario_id",
    "subject_type",
}
_UPSTREAM_ID = re.compile(r"[0-9a-fA-F-]{16,64}")


def access_log_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = get_response(request)
        seconds = time.perf_counter() - started
        method = request.method if request.method in _METHODS else "OTHER"
        route, status = _route(request, response), response.status_code
        count_request(route, str(method), status, seconds)
        if logger.isEnabledFor(logging.INFO):
            fields = {"event": "request", "method": method, "route": route, "status": status}
            fields |= {"duration_ms": round(1000 * seconds, 1)} | _request_details(request)
            place = fields.get("path", route)
            logger.info("%s %s %s", method, place, status, extra={"fields": fields})
        return response

    return middleware


def _route(request: HttpRequest, response: HttpResponse) -> str:
    """The route's name, from a fixed set, so that a client cannot add labels to the metrics."""
    if match := request.resolver_match:
        return match.view_name
    is_static = request.path_info.startswith(settings.STATIC_URL) and response.status_code < 400
    return "static" if is_static else "unmatched"


def _request_details(request: HttpRequest) -> dict[str, Any]:
    match = request.resolver_match
    is_safe = match and match.kwargs.keys() <= _SAFE_URL_PARAMETERS
    # Only a user who is loaded already: logging makes no query.
    user = getattr(request, "user", None)
    user = None if getattr(user, "_wrapped", None) is empty else user
    upstream = request.headers.get("X-Request-ID", "")
    known = {
        # Escaped, so that a line break in it cannot forge a log line.
        "path": escape_uri_path(request.path)[:300] if is_safe else "",
        "user": user.get_username() if user else "",
        "client": get_adapter().get_client_ip(request),
        "upstream_id": upstream if _UPSTREAM_ID.fullmatch(upstream) else "",
    }
    return {name: value for name, value in known.items() if value}
