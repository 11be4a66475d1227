"""Asks the user to authenticate again when a service requires it, then resends the form."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from registry.models import User
from registry.models.users import Proof
from registry.services.accounts.confirming import ConfirmationNeeded
from registry.web.accounts import proofs, single_sign_on
from registry.web.accounts.forms import ConfirmationForm
from registry.web.accounts.holds import add_retry_after_if_locked
from registry.web.common.access import user_of


class ConfirmationMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: object) -> HttpResponse | None:
        if request.method in ("GET", "HEAD") or not isinstance(user := request.user, User):
            return None
        user.proof = Proof.RECENT if proofs.is_recent(request) else Proof.OLD
        method = (
            None if request.path_info.startswith("/api/") else request.POST.get(proofs.METHOD_FIELD)
        )
        if method == "provider" and _has_provider(user):
            return single_sign_on.confirm(request)
        if method == "password":
            if not (form := ConfirmationForm(request, request.POST)).is_valid():
                return add_retry_after_if_locked(_show_confirmation_form(request, form), form)
            proofs.record_confirmation(request, user, "password")
        if method == "password" or (method == "ticket" and proofs.use_ticket(request)):
            user.proof = Proof.GIVEN_NOW
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, ConfirmationNeeded):
            return _show_confirmation_form(request, ConfirmationForm(request, None))
        return None


def _has_provider(user: User) -> bool:
    return bool(settings.OIDC and user.sso_issuer == settings.OIDC.issuer)


def _show_confirmation_form(request: HttpRequest, form: ConfirmationForm) -> HttpResponse:
    user = user_of(request)
    return proofs.show(
        request,
        proofs.pending_form(request),
        form=form if user.has_usable_password() else None,
        has_provider=_has_provider(user),
    )
