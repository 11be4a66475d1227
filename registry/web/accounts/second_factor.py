"""Two-step sign-in: the second step, setting it up, and enforcing it."""

from base64 import b64encode
from typing import cast

from allauth.account.stages import LoginStageController
from allauth.mfa.adapter import get_adapter
from allauth.mfa.totp.internal.auth import generate_totp_secret
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from registry.encryption import Unreadable, decrypt, encrypt
from registry.models import User
from registry.services.accounts import second_factor as service
from registry.services.base.errors import Conflict
from registry.services.base.transactions import writing
from registry.web.accounts.adapter import log_refusal
from registry.web.accounts.forms import CodeForm, EnrolmentForm
from registry.web.accounts.holds import add_retry_after_if_locked
from registry.web.common.access import user_of
from registry.web.common.form_views import form_page, posted
from registry.web.common.forms import show_problems
from registry.web.common.middleware import Handler

_PENDING_SECRET_KEY = "encrypted_totp_offer"
_OPEN_BEFORE_SET_UP = ("totp_enable", "account_logout", "web:language")


def require_second_factor(get_response: Handler) -> Handler:
    """The API does its own check, since it also takes tokens."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if (
            settings.REQUIRE_TOTP
            and not request.path_info.startswith("/api/")
            and isinstance(user := request.user, User)
            and service.must_set_up(user, request.session)
            and request.path not in map(reverse, _OPEN_BEFORE_SET_UP)
        ):
            there = reverse("totp_enable")
            return HttpResponseClientRedirect(there) if HtmxDetails(request) else redirect(there)
        return get_response(request)

    return middleware


@login_not_required
@form_page
def second_step(request: HttpRequest) -> HttpResponse:
    stage = LoginStageController.enter(request, "mfa_authenticate")
    if stage is None or stage.login.user is None:
        return redirect("account_login")
    user = stage.login.user
    # The account may have changed since the first step.
    if "cancel" in request.POST or not (user.is_active and user.has_totp):
        return cast(HttpResponse, stage.abort())
    if _accept_code(request, form := CodeForm(posted(request), user=user)):
        return cast(HttpResponse, stage.exit())
    context = {"form": form, "unreadable": service.is_unreadable(user) and service.UNREADABLE}
    return add_retry_after_if_locked(render(request, "account/totp_step.html", context), form)


def _accept_code(request: HttpRequest, form: CodeForm) -> bool:
    if not form.is_bound:
        return False
    # Under the lock, so that of two requests with one code only one passes.
    with writing():
        if form.is_valid():
            form.save()
            service.record_use(form.authenticator)
            return True
    unreadable = form.has_error("code", "unreadable")
    cause = "no encryption key opens the second step" if unreadable else "wrong code, or too many"
    log_refusal(request, form.user.username, cause)
    return False


@form_page
def enable(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if user.has_totp or not user.has_usable_password():
        return redirect("account_security")
    # Kept in the session, so that the scanned QR code stays valid after a reload.
    secret = decrypt(request.session.get(_PENDING_SECRET_KEY, ""))
    if not secret or isinstance(secret, Unreadable):
        secret = generate_totp_secret()
        request.session[_PENDING_SECRET_KEY] = encrypt(secret)
    form = EnrolmentForm(request, secret)
    if form.is_valid():
        try:
            codes = service.enable(user, secret, form.cleaned_data["code"])
        except Conflict as error:
            show_problems(form, error)
        else:
            del request.session[_PENDING_SECRET_KEY]
            update_session_auth_hash(request, user)
            return _show_codes(request, codes)
    picture = get_adapter().build_totp_svg(get_adapter().build_totp_url(user, secret))
    context = {
        "form": form,
        "picture": b64encode(picture.encode()).decode(),
        "secret": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
        "must_set_up": service.must_set_up(user, request.session),
    }
    return render(request, "account/totp_enable.html", context)


@form_page
def disable(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.has_totp or service.is_required(user):
        return redirect("account_security")
    if _accept_code(request, form := CodeForm(posted(request), user=user)):
        service.disable(user)
        messages.success(request, _("Two-step sign-in switched off"))
        return redirect("account_security")
    intro = _("Your password alone will then sign you in.")
    return _ask_code(request, form, _("Switch two-step sign-in off"), intro)


@form_page
def renew_codes(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not user.has_totp:
        return redirect("account_security")
    if _accept_code(request, form := CodeForm(posted(request), user=user)):
        return _show_codes(request, service.renew_recovery_codes(user))
    intro = _("The ones that you have now will stop working.")
    return _ask_code(request, form, _("Make new recovery codes"), intro)


def _ask_code(request: HttpRequest, form: CodeForm, title: str, intro: str) -> HttpResponse:
    return render(
        request, "account/totp_confirm.html", {"form": form, "title": title, "intro": intro}
    )


def _show_codes(request: HttpRequest, codes: list[str]) -> HttpResponse:
    spaced = [f"{code[:5]} {code[5:]}" for code in codes]
    return render(request, "account/recovery_codes.html", {"codes": spaced})
