"""Tells people when background work has stopped, and what that means for the figures."""

from urllib.parse import quote

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from registry.request_ids import Handler
from registry.services.monitoring.workers import get_worker_status


def banner_text() -> str:
    if not settings.WORKER_BANNER:
        return ""
    workers = get_worker_status()
    if workers.missing:
        return _(
            "No worker is running. Changes are saved, but the hazards that they affect have no "
            "current figures until it is back, and impairments from maintenance systems may be "
            "missing. Tell your administrator."
        )
    if workers.schedule_stopped:
        return _(
            "Scheduled work has stopped. Results may be late, and reminders, webhooks and pulls "
            "from maintenance systems wait, so the figures may lack new impairments. "
            "Tell your administrator."
        )
    return ""


def worker_banner(request: HttpRequest) -> dict[str, object]:
    return {"worker_banner": SimpleLazyObject(banner_text)}


def worker_banner_header(get_response: Handler) -> Handler:
    """Send the banner's text with each poll, so that an open page can update it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        polled = "HX-Request" in request.headers and response.status_code < 300
        if polled and request.user.is_authenticated:
            response["X-Worker-Banner"] = quote(banner_text()) or "none"
        return response

    return middleware
