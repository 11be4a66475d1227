"""Middleware that evens out the differences between web servers and Python builds."""

from tempfile import SpooledTemporaryFile
from typing import IO

from django.conf import settings
from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _

from registry.request_ids import Handler

_CHUNK = 2**20
# In machine words. CPython rounds the block up to a power of two, so half of it stays free.
_FRAME_SIZE = 2**16


def reserve_stack(get_response: Handler) -> Handler:
    """Gives the request's calls one large block of CPython's frame stack.

    That stack grows in blocks of 16 KiB, each freed as soon as it is empty. A loop that crosses
    the end of one, as the rows of a template do, maps and unmaps memory for every call: up to
    half of a list's time (https://github.com/python/cpython/issues/142183). A frame that is too
    large for such a block gets a larger one, and the calls below it use the rest.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        return get_response(request)

    middleware.__code__ = middleware.__code__.replace(co_stacksize=_FRAME_SIZE)
    return middleware


def limit_request_size(get_response: Handler) -> Handler:
    """Gunicorn has no limit on a body, and Django's own leaves out uploaded files."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if is_chunked(request):
            with SpooledTemporaryFile(_CHUNK) as spool:
                _spool_body(request, spool)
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
    meta = request.META
    chunked = "chunked" in meta.get("HTTP_TRANSFER_ENCODING", "").lower()
    return chunked and bool(meta.get("wsgi.input_terminated")) and not meta.get("CONTENT_LENGTH")


def _spool_body(request: HttpRequest, spool: IO[bytes]) -> None:
    sent = request.META["wsgi.input"]
    while spool.tell() <= settings.MAX_REQUEST_BYTES and (chunk := sent.read(_CHUNK)):
        spool.write(chunk)
    request.META["CONTENT_LENGTH"] = str(length := spool.tell())
    spool.seek(0)
    vars(request).pop("headers", None)
    vars(request)["_stream"] = LimitedStream(spool, length)  # type: ignore[arg-type]
