"""When a session's user last proved who they are, and the form that waits for a new proof."""

import time
from typing import Any, TypedDict

from allauth.account.internal.flows.login import get_authentication_records, record_authentication
from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from registry.models import User
from registry.web.common.access import user_of

METHOD_FIELD, _BACK_FIELD = "confirm_with", "confirm_back"
_OWN_FIELDS = (METHOD_FIELD, _BACK_FIELD, "own_password", "csrfmiddlewaretoken")
_TICKET = "confirmed_for"


class PendingForm(TypedDict):
    action: str
    fields: list[tuple[str, str]]
    back: str


def record_sign_in(request: HttpRequest, user: User, **signal: Any) -> None:
    record_authentication(request, user, "sign_in", reauthenticated=True)


def record_confirmation(request: HttpRequest, user: User, method: str) -> None:
    record_authentication(request, user, method, reauthenticated=True)
    # This gives the session a new cookie, so that a copy of the old one gains nothing.
    update_session_auth_hash(request, user)


def is_recent(request: HttpRequest) -> bool:
    """Unlike allauth's check, this counts a sign-in and a confirmation by the provider."""
    since = time.time() - settings.ACCOUNT_REAUTHENTICATION_TIMEOUT
    records = get_authentication_records(request, user_of(request))
    return any(record.get("reauthenticated") and record["at"] > since for record in records)


def issue_ticket(request: HttpRequest, waiting: PendingForm) -> None:
    """Remember the provider's confirmation for the next request, which resends the form."""
    request.session[_TICKET] = waiting["action"]


def use_ticket(request: HttpRequest) -> bool:
    return request.session.pop(_TICKET, None) == request.get_full_path() and is_recent(request)


def pending_form(request: HttpRequest) -> PendingForm:
    """Kept in hidden fields. allauth would store it in the session, passwords included."""
    back = request.POST.get(_BACK_FIELD) or request.headers.get("Referer", "")
    is_ours = url_has_allowed_host_and_scheme(back, request.get_host())
    typed = [name for name in request.POST if name not in _OWN_FIELDS]
    return {
        "action": request.get_full_path(),
        "fields": [(name, value) for name in typed for value in request.POST.getlist(name)],
        "back": back if is_ours else reverse("web:home"),
    }


def show(request: HttpRequest, waiting: PendingForm, **context: object) -> HttpResponse:
    context |= {"waiting": waiting, "language_next": waiting["back"]}
    return render(request, "account/confirm.html", context)
