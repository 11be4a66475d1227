"""Limits that hold under any web server."""

from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import IO

from django.conf import settings
from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _

_CHUNK = 2**20

Handler = Callable[[HttpRequest], HttpResponse]


def limit_request_size(get_response: Handler) -> Handler:
    """Gunicorn has no limit on a body, and Django's own leaves out uploaded files."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if is_chunked(request):
            with SpooledTemporaryFile(_CHUNK) as spool:
                _measure(request, spool)
                return within_limit(request)
        return within_limit(request)

    def within_limit(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH", "")
        if length.isdecimal() and float(length) > settings.MAX_REQUEST_BYTES:
            message = _("The request is larger than the limit of {size} MiB.")
            text = message.format(size=settings.MAX_REQUEST_BYTES // 2**20)
            if request.path.startswith("/api/"):
                return JsonResponse({"code": "too_large", "detail": text, "errors": []}, status=413)
            return HttpResponse(text, status=413, content_type="text/plain; charset=utf-8")
        return get_response(request)

    return middleware


def is_chunked(request: HttpRequest) -> bool:
    """Waitress joins the chunks itself. Gunicorn gives no length, and Django then reads nothing."""
    given = request.META
    chunked = "chunked" in given.get("HTTP_TRANSFER_ENCODING", "").lower()
    return chunked and bool(given.get("wsgi.input_terminated")) and not given.get("CONTENT_LENGTH")


def _measure(request: HttpRequest, spool: IO[bytes]) -> None:
    sent = request.META["wsgi.input"]
    while spool.tell() <= settings.MAX_REQUEST_BYTES and (chunk := sent.read(_CHUNK)):
        spool.write(chunk)
    request.META["CONTENT_LENGTH"] = str(length := spool.tell())
    spool.seek(0)
    vars(request).pop("headers", None)
    vars(request)["_stream"] = LimitedStream(spool, length)  # type: ignore[arg-type]
