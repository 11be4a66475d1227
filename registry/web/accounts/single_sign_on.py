"""The views of single sign-on: the redirect to the provider, and its callback."""

import json
import logging
import time
from typing import Any

from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.core import ratelimit
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from bowtie.tls import failure_reason
from registry.encryption import Unreadable, decrypt, encrypt
from registry.services.accounts import single_sign_on as service
from registry.services.accounts.second_factor import SSO_SESSION_KEY
from registry.services.base.errors import ServiceError
from registry.services.integration.faults import TLS_FAILED
from registry.web.accounts import proofs
from registry.web.accounts.adapter import log_refusal
from registry.web.accounts.forms import OwnPasswordForm
from registry.web.accounts.holds import too_many_requests
from registry.web.accounts.provider import Unreachable, Unusable, begin, finish, take_state
from registry.web.common.access import user_of
from registry.web.common.form_views import form_page

logger = logging.getLogger(__name__)

_CLOCK_SKEW_SECONDS = 120


@login_not_required
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    _require_provider()
    # Each start costs a session and a call to the provider.
    if not ratelimit.consume(request, action="login"):
        return too_many_requests(render(request, "429.html"), "login")
    return _redirect_to_provider(request, get_next_redirect_url(request))


@form_page
def link(request: HttpRequest) -> HttpResponse:
    _require_provider()
    user, form = user_of(request), OwnPasswordForm(request)
    if not user.has_usable_password():
        return redirect("account_security")
    if form.is_valid():
        return _redirect_to_provider(request, reverse("account_security"), linking=user.pk)
    return render(request, "account/sso_link.html", {"form": form})


def confirm(request: HttpRequest) -> HttpResponse:
    """Authenticate again at the provider. The form is kept encrypted: it may hold a password."""
    if not ratelimit.consume(request, action="login"):
        return too_many_requests(render(request, "429.html"), "login")
    waiting = encrypt(json.dumps(proofs.pending_form(request)))
    return _redirect_to_provider(
        request, None, confirming=request.user.pk, waiting=waiting, since=time.time()
    )


@login_not_required
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    _require_provider()
    if (error := request.GET.get("error", "")) == "access_denied":
        advice = _("You cancelled it, or the provider does not let you use this register.")
        return _refusal_page(request, 403, _("The provider did not sign you in"), advice)
    try:
        state = take_state(request)
    except PermissionDenied:
        return _expired_page(request)
    linking, confirming = state["data"].get("linking"), state["data"].get("confirming")
    if (linking or confirming) not in (None, request.user.pk):
        return _expired_page(request)
    try:
        if error or not request.GET.get("code"):
            raise Unusable(f"it sent no code, but the error {error[:40]!r}")
        identity = finish(request, state)
    except (Unreachable, Unusable) as fault:
        return _provider_error_page(request, fault)
    try:
        if confirming:
            return _finish_confirmation(request, identity, state["data"])
        user = (
            service.link_own(user_of(request), identity)
            if linking
            else service.sync_account(identity)
        )
    except ServiceError as refusal:
        return _not_admitted_page(request, identity, refusal)
    if request.user.is_authenticated:
        logout(request)
    if linking:
        messages.success(request, _("Your account is now linked."))
    response: HttpResponse = perform_login(
        request, user, redirect_url=state.get("next"), signal_kwargs={SSO_SESSION_KEY: True}
    )
    return response


def _finish_confirmation(
    request: HttpRequest, identity: service.Identity, data: dict[str, Any]
) -> HttpResponse:
    if isinstance(text := decrypt(data["waiting"]), Unreadable):
        return _expired_page(request)
    waiting, user, asked_at = json.loads(text), user_of(request), identity.authenticated_at
    if identity.subject != user.sso_subject:
        problem = _("You signed in at the provider as someone else.")
    elif asked_at is not None and asked_at < data["since"] - _CLOCK_SKEW_SECONDS:
        problem = _("The provider did not ask who you are. Sign out there, and try again.")
    else:
        proofs.record_confirmation(request, service.sync_account(identity), "provider")
        proofs.issue_ticket(request, waiting)
        return proofs.show(request, waiting, is_confirmed=True)
    log_refusal(request, user.username, "not confirmed by the provider")
    return proofs.show(request, waiting, has_provider=True, problem=problem)


def _require_provider() -> None:
    if not settings.OIDC:
        raise Http404


def _redirect_to_provider(request: HttpRequest, next_url: str | None, **data: Any) -> HttpResponse:
    """Uses a page that forwards the browser, not an HTTP redirect.

    Browsers hold each redirect after a form to `form-action`, and a provider may pass the user
    on to hosts that we cannot know.
    """
    try:
        address = begin(request, next_url, data)
    except (Unreachable, Unusable) as fault:
        return _provider_error_page(request, fault)
    return render(request, "account/sso_leaving.html", {"address": address})


def _expired_page(request: HttpRequest) -> HttpResponse:
    advice = _("It took over ten minutes, was used already, or began in another browser.")
    return _refusal_page(request, 400, _("This sign-in has expired"), advice)


def _provider_error_page(request: HttpRequest, fault: Exception) -> HttpResponse:
    logger.error(
        "Single sign-on through %s failed: %s", settings.OIDC and settings.OIDC.issuer, fault
    )
    if reason := failure_reason(fault):
        heading, advice = _("Single sign-on is not working"), TLS_FAILED.format(reason=reason)
    elif isinstance(fault, Unreachable):
        heading = _("The sign-in provider cannot be reached")
        advice = _("Try again in a few minutes. Accounts with a password can still sign in.")
    else:
        heading = _("Single sign-on is not working")
        advice = _("Tell your administrator: the cause is in the server's log.")
    return _refusal_page(request, 503, heading, advice)


def _not_admitted_page(
    request: HttpRequest, identity: service.Identity, refusal: ServiceError
) -> HttpResponse:
    who = f"{identity.username!r} (subject {identity.subject!r})"
    cause, heading, advice = "identity not accepted", _("You cannot be signed in"), str(refusal)
    if isinstance(refusal, service.NoGroup):
        cause = f"no role for the groups {sorted(identity.groups)[:50]}"
        heading = _("You have no access to this register")
        advice += " " + _("Ask your administrator to add you to one, then sign in again.")
    elif isinstance(refusal, service.Deactivated):
        cause, heading = "account deactivated", str(refusal)
        advice = _("An administrator can switch it on again.")
    elif isinstance(refusal, service.NotLinked):
        cause, heading = "an account that is not linked looks alike", _("Link your account first")
        advice += " " + _(
            "If it is yours, sign in with its password and link it under “Account security”. "
            "Otherwise give your administrator the identifier below."
        )
    log_refusal(request, who, cause)
    return _refusal_page(request, 403, heading, advice, identity)


def _refusal_page(
    request: HttpRequest,
    status: int,
    heading: str,
    advice: str,
    identity: service.Identity | None = None,
) -> HttpResponse:
    context = {"heading": heading, "advice": advice, "identity": identity}
    # The language switch leads back to the page's address, which must not hold the code.
    context["language_next"] = reverse("account_login")
    return render(request, "account/notice.html", context, status=status)
