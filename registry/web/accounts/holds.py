"""What a limit on attempts answers. allauth counts, but does not say how long to wait."""

from allauth.core.internal.ratelimit import parse_rates
from django.conf import settings
from django.forms import Form
from django.http import HttpResponse


def held(response: HttpResponse, action: str) -> HttpResponse:
    response.status_code = 429
    return _with_wait(response, action)


def held_after_failures(response: HttpResponse, form: Form) -> HttpResponse:
    """The status stays that of any form with an error."""
    if any(form.has_error(name, "too_many_login_attempts") for name in form.errors):
        return _with_wait(response, "login_failed")
    return response


def _with_wait(response: HttpResponse, action: str) -> HttpResponse:
    """The action's longest period, after which every attempt is forgotten."""
    periods = [rate.duration for rate in parse_rates(settings.ACCOUNT_RATE_LIMITS[action])]
    response["Retry-After"] = int(max(periods, default=1))
    return response
