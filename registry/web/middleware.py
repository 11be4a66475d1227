"""Headers that every page carries."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

Handler = Callable[[HttpRequest], HttpResponse]

CONTENT_SECURITY_POLICY = "; ".join(
    [
        "default-src 'self'",
        "img-src 'self' data: blob:",  # a diagram is turned into a PNG in the browser
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)


def page_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.path_info.startswith("/api/"):
            return response
        htmx = HtmxDetails(request)
        if htmx and urlsplit(response.get("Location", "")).path == reverse("account_login"):
            # Otherwise the sign-in page would be swapped into a corner of the old one.
            response = HttpResponseClientRedirect(
                redirect_to_login(htmx.current_url_abs_path or reverse("web:home")).url
            )
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return middleware
