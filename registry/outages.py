"""The 503 response for a database that is locked or unreachable."""

import sys

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from registry.request_ids import Handler
from registry.services.base.transactions import is_locked, is_outage, request_kind

CODE = "unavailable"
HEADERS = {"Retry-After": "5", "Cache-Control": "no-store"}


def outage_message(error: BaseException | None) -> str:
    if is_locked(error):
        return _("The register is busy with a long write, such as an import. Try again shortly.")
    return _(
        "The register cannot reach its database. Try again shortly. "
        "If you were saving, first check whether the change was stored."
    )


def limit_waits(get_response: Handler) -> Handler:
    """Tell `writing()` the kind of request, which sets how long it waits for the lock."""

    def middleware(request: HttpRequest) -> HttpResponse:
        # The provider sends people back with a GET, which signs them in and cannot be repeated.
        reads = request.method in ("GET", "HEAD") and not request.path_info.startswith("/accounts/")
        previous = request_kind.set("read" if reads else "write")
        try:
            return get_response(request)
        finally:
            request_kind.reset(previous)

    return middleware


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls it while handling the exception, whichever view or middleware raised it."""
    error = sys.exception()
    if not is_outage(error):
        return defaults.server_error(request)
    text = outage_message(error)
    if request.path_info.startswith("/api/"):
        body = {"code": CODE, "detail": text, "errors": [{"path": "", "message": text, "file": ""}]}
        return JsonResponse(body, status=503, headers=HEADERS)
    # Without the request, since the context processors read the database.
    page = render_to_string("503.html", {"explanation": text})
    headers = HEADERS | {"Content-Security-Policy": settings.PAGE_CSP}
    return HttpResponse(page, status=503, headers=headers)
