"""Middleware for pages: security headers, and caching of the user's roles."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from registry.services.base.read_cache import caching_reads

Handler = Callable[[HttpRequest], HttpResponse]


def cache_roles(get_response: Handler) -> Handler:
    """A page asks for the user's rights dozens of times. A write still reads them afresh."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method not in ("GET", "HEAD"):
            return get_response(request)
        with caching_reads():
            return get_response(request)

    return middleware


def page_headers(get_response: Handler) -> Handler:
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
        response.headers.setdefault("Content-Security-Policy", settings.PAGE_CSP)
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return middleware
