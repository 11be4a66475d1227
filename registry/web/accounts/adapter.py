"""How django-allauth behaves here."""

import logging
from contextlib import suppress
from datetime import timedelta
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import ratelimit
from allauth.mfa.adapter import DefaultMFAAdapter
from django import forms
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from registry import encryption
from registry.models import User
from registry.services.accounts import users
from registry.services.accounts.second_factor import SSO_SESSION_KEY, UNREADABLE

logger = logging.getLogger("registry.sign_in")

_HIDDEN_MESSAGES = {"account/messages/logged_in.txt"}


def failures_key(username: str) -> str:
    """allauth's key includes the Host header, so changing its port would reset the limit."""
    return f"password of {username.lower()}"


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def set_password(self, user: User, password: str) -> None:
        users.set_password(user, user, password)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("web:home")

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        *args: object,
        **kwargs: object,
    ) -> None:
        if message_template not in _HIDDEN_MESSAGES:
            super().add_message(request, level, message_template, *args, **kwargs)

    def ajax_response_form(self, form: forms.Form) -> dict[str, Any]:
        """Blank the passwords, which allauth would echo in its JSON answer."""
        described: dict[str, Any] = super().ajax_response_form(form)
        for field in form:
            if isinstance(field.field.widget, forms.PasswordInput):
                described["fields"][field.html_name]["value"] = None
        return described

    def get_client_ip(self, request: HttpRequest) -> str:
        """A forwarded address that cannot be read counts against the proxy's own."""
        with suppress(ImproperlyConfigured, PermissionDenied):
            return str(super().get_client_ip(request))
        return str(request.META.get("REMOTE_ADDR", ""))

    def pre_authenticate(self, request: HttpRequest, **credentials: str) -> None:
        """Only check the limit: allauth counts in advance, which refuses parallel sign-ins."""
        name = credentials["username"]
        if not ratelimit.consume(
            request, action="login_failed", key=failures_key(name), dry_run=True
        ):
            self._log_failure(request, "too many attempts", name)
            raise self.validation_error("too_many_login_attempts")

    def authentication_failed(self, request: HttpRequest, **credentials: str) -> None:
        name = credentials["username"]
        ratelimit.consume(request, action="login_failed", key=failures_key(name))
        self._log_failure(request, "wrong password", name)

    def _log_failure(self, request: HttpRequest, cause: str, typed: str) -> None:
        # Never log what was typed: people put their password in the wrong field.
        user = User.objects.filter(username__iexact=typed).first()
        log_refusal(request, user.username if user else "an unknown user", cause)

    def post_login(self, request: HttpRequest, user: User, **login: Any) -> HttpResponse:
        """Mark the session only now, so that an abandoned sign-in leaves no mark in it."""
        by_provider = bool((login["signal_kwargs"] or {}).get(SSO_SESSION_KEY))
        if by_provider and settings.OIDC:
            request.session[SSO_SESSION_KEY] = True
            # A fixed end, at which the provider is asked about the groups again.
            request.session.set_expiry(timedelta(hours=settings.OIDC.session_hours))
        method = "single sign-on" if by_provider else "password"
        logger.info(
            "Signed in: %s from %s by %s", user.username, self.get_client_ip(request), method
        )
        response: HttpResponse = super().post_login(request, user, **login)
        return response


class SecondFactorAdapter(DefaultMFAAdapter):
    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        """Raise if it cannot be decrypted: the ciphertext must never serve as the secret."""
        if isinstance(text := encryption.decrypt(encrypted_text), encryption.Unreadable):
            raise forms.ValidationError(UNREADABLE, code="unreadable")
        return text


def log_refusal(request: HttpRequest, who: str, cause: str) -> None:
    address = AccountAdapter().get_client_ip(request)
    logger.warning("Sign-in refused: %s from %s: %s", who, address, cause)
