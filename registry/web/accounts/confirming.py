"""Asks who is at the keyboard when a service wants to know, then sends the same form again."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from registry.models import User
from registry.models.users import Proof
from registry.services.accounts.confirming import ConfirmationNeeded
from registry.web.accounts import proofs, single_sign_on
from registry.web.accounts.forms import ConfirmationForm
from registry.web.accounts.holds import held_after_failures
from registry.web.common.access import user_of


class ConfirmationMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: object) -> HttpResponse | None:
        if request.method in ("GET", "HEAD") or not isinstance(user := request.user, User):
            return None
        user.proof = Proof.RECENT if proofs.is_recent(request) else Proof.OLD
        way = None if request.path_info.startswith("/api/") else request.POST.get(proofs.WAY)
        if way == "provider" and _has_provider(user):
            return single_sign_on.confirm(request)
        if way == "password":
            if not (form := ConfirmationForm(request, request.POST)).is_valid():
                return held_after_failures(_ask(request, form), form)
            proofs.note_confirmation(request, user, "password")
        if way == "password" or (way == "ticket" and proofs.take_ticket(request)):
            user.proof = Proof.GIVEN_NOW
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, ConfirmationNeeded):
            return _ask(request, ConfirmationForm(request, None))
        return None


def _has_provider(user: User) -> bool:
    return bool(settings.OIDC and user.sso_issuer == settings.OIDC.issuer)


def _ask(request: HttpRequest, form: ConfirmationForm) -> HttpResponse:
    user = user_of(request)
    return proofs.show(
        request,
        proofs.waiting_form(request),
        form=form if user.has_usable_password() else None,
        has_provider=_has_provider(user),
    )
