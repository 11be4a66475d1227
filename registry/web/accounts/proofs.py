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

WAY, _BACK = "confirm_with", "confirm_back"
_NOT_TYPED = (WAY, _BACK, "own_password", "csrfmiddlewaretoken")
_TICKET = "confirmed_for"


class WaitingForm(TypedDict):
    action: str
    fields: list[tuple[str, str]]
    back: str


def note_sign_in(request: HttpRequest, user: User, **signal: Any) -> None:
    record_authentication(request, user, "sign_in", reauthenticated=True)


def note_confirmation(request: HttpRequest, user: User, method: str) -> None:
    record_authentication(request, user, method, reauthenticated=True)
    # This gives the session a new cookie, so that a copy of the old one gains nothing.
    update_session_auth_hash(request, user)


def is_recent(request: HttpRequest) -> bool:
    """allauth's own test knows neither a sign-in nor a provider as a proof."""
    since = time.time() - settings.ACCOUNT_REAUTHENTICATION_TIMEOUT
    records = get_authentication_records(request, user_of(request))
    return any(record.get("reauthenticated") and record["at"] > since for record in records)


def give_ticket(request: HttpRequest, waiting: WaitingForm) -> None:
    """The provider's proof comes a request before the form that it is for."""
    request.session[_TICKET] = waiting["action"]


def take_ticket(request: HttpRequest) -> bool:
    return request.session.pop(_TICKET, None) == request.get_full_path() and is_recent(request)


def waiting_form(request: HttpRequest) -> WaitingForm:
    """It waits in the page. allauth would put it in the session, with any new password in it."""
    back = request.POST.get(_BACK) or request.headers.get("Referer", "")
    is_ours = url_has_allowed_host_and_scheme(back, request.get_host())
    typed = [name for name in request.POST if name not in _NOT_TYPED]
    return {
        "action": request.get_full_path(),
        "fields": [(name, value) for name in typed for value in request.POST.getlist(name)],
        "back": back if is_ours else reverse("web:home"),
    }


def show(request: HttpRequest, waiting: WaitingForm, **context: object) -> HttpResponse:
    context |= {"waiting": waiting, "language_next": waiting["back"]}
    return render(request, "account/confirm.html", context)
