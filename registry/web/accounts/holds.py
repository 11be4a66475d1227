"""Adds Retry-After to rate-limited responses, which allauth does not."""

from allauth.core.internal.ratelimit import parse_rates
from django.conf import settings
from django.forms import Form
from django.http import HttpResponse


def too_many_requests(response: HttpResponse, action: str) -> HttpResponse:
    response.status_code = 429
    return _add_retry_after(response, action)


def add_retry_after_if_locked(response: HttpResponse, form: Form) -> HttpResponse:
    """The status stays 200, as for any form with an error."""
    if any(form.has_error(name, "too_many_login_attempts") for name in form.errors):
        return _add_retry_after(response, "login_failed")
    return response


def _add_retry_after(response: HttpResponse, action: str) -> HttpResponse:
    """The action's longest period, after which every attempt is forgotten."""
    periods = [rate.duration for rate in parse_rates(settings.ACCOUNT_RATE_LIMITS[action])]
    response["Retry-After"] = int(max(periods, default=1))
    return response
