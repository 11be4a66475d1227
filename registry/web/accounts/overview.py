"""The sign-in page, and the account security page."""

from typing import Any

from allauth.account.views import LoginView
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from registry.services.accounts import second_factor
from registry.services.accounts.revoking import revoke_access
from registry.web.accounts.holds import add_retry_after_if_locked, too_many_requests
from registry.web.common.access import user_of


class SignIn(LoginView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response: HttpResponse = super().dispatch(request, *args, **kwargs)
        return too_many_requests(response, "login") if response.status_code == 429 else response

    def form_invalid(self, form: Form) -> HttpResponse:
        return add_retry_after_if_locked(super().form_invalid(form), form)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return {**super().get_context_data(**context), "sso": settings.OIDC}


@require_safe
def security(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {
        "sso": settings.OIDC,
        "is_linked": bool(settings.OIDC and user.sso_issuer == settings.OIDC.issuer),
        "codes_left": second_factor.recovery_codes_left(user),
        "unreadable": second_factor.is_unreadable(user) and second_factor.UNREADABLE,
        "is_required": second_factor.is_required(user),
    }
    return render(request, "account/security.html", context)


@require_POST
def revoke_own(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    count = revoke_access(user, user)
    update_session_auth_hash(request, user)
    message = _("You are signed out everywhere else. Tokens revoked: {count}.")
    messages.success(request, message.format(count=count))
    return redirect("account_security")
