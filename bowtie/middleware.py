"""Limits that hold under any web server."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _

Handler = Callable[[HttpRequest], HttpResponse]


def limit_request_size(get_response: Handler) -> Handler:
    """Gunicorn has no limit on a body, and Django's own leaves out uploaded files."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and float(length) > settings.MAX_REQUEST_BYTES:
            message = _("The request is larger than the limit of {size} MiB.")
            text = message.format(size=settings.MAX_REQUEST_BYTES // 2**20)
            if request.path.startswith("/api/"):
                return JsonResponse({"code": "too_large", "detail": text, "errors": []}, status=413)
            return HttpResponse(text, status=413, content_type="text/plain; charset=utf-8")
        return get_response(request)

    return middleware
