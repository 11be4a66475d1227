"""Health and metrics endpoints for monitoring systems and load balancers."""

import hmac
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from rest_framework.exceptions import APIException
from rest_framework.request import Request

from bowtie.metrics import render_metrics
from registry.api.authentication import BearerAuthentication
from registry.services.monitoring.readiness import Readiness, readiness, web_readiness


def _endpoint(view: Any) -> Any:
    return login_not_required(never_cache(require_safe(view)))


@_endpoint
def healthz(request: HttpRequest) -> JsonResponse:
    """Liveness. Does not touch the database, the broker or a worker."""
    return JsonResponse({"status": "ok"})


@_endpoint
def readyz(request: HttpRequest) -> JsonResponse:
    """Readiness of every part, background work included."""
    return _readiness_response(readiness())


@_endpoint
def web_readyz(request: HttpRequest) -> JsonResponse:
    """For a load balancer, which must not turn people away because a worker is down."""
    return _readiness_response(web_readiness())


def _readiness_response(ready: Readiness) -> JsonResponse:
    """The endpoint is public, so the response has no names, numbers or error texts."""
    body = {"status": ready.status, "checks": ready.checks}
    response = JsonResponse(body, status=200 if ready.status == "ok" else 503)
    # The probes log what fails, once. Django would log an error at every poll.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


@_endpoint
def metrics(request: HttpRequest) -> HttpResponse:
    if refusal := _check_metrics_access(request):
        return refusal
    text = render_metrics(multiprocess=bool(request.META.get("wsgi.multiprocess")))
    return HttpResponse(text, content_type=CONTENT_TYPE_PLAIN_0_0_4)


def _check_metrics_access(request: HttpRequest) -> HttpResponse | None:
    """An error response, or None if allowed. The metrics span all sites.

    The metrics token is tried first, since it needs no database.
    """
    scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
    if (
        settings.METRICS_TOKEN
        and scheme.lower() == "bearer"
        and hmac.compare_digest(secret.strip().encode(), settings.METRICS_TOKEN.encode())
    ):
        return None
    try:
        found = BearerAuthentication().authenticate(Request(request))
        if found and found[0].is_superuser:
            return None
        status = 403 if found else 401
    except APIException as error:
        status = error.status_code
    except DatabaseError:
        status = 503
    message = _("Send BOWTIE_METRICS_TOKEN, or a superuser's API token, as a bearer token.")
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return HttpResponse(message, "text/plain; charset=utf-8", status, headers=headers)
