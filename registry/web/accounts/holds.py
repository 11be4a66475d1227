"""What a limit on attempts answers. allauth counts, but does not say how long to wait."""

from allauth.core.internal.ratelimit import parse_rates
from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS
from django.forms import Form
from django.http import HttpResponse


def held(response: HttpResponse, action: str) -> HttpResponse:
    """The wait is the action's longest period, after which every attempt is forgotten."""
    periods = [rate.duration for rate in parse_rates(settings.ACCOUNT_RATE_LIMITS[action])]
    response.status_code = 429
    response["Retry-After"] = int(max(periods, default=1))
    return response


def held_after_failures(response: HttpResponse, form: Form) -> HttpResponse:
    if any(form.has_error(name, "too_many_login_attempts") for name in (NON_FIELD_ERRORS, "code")):
        return held(response, "login_failed")
    return response
