from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.authentication import SessionScheme
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import SessionAuthentication, TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from registry.api.throttling import count_wrong_token
from registry.models import ApiToken, User
from registry.services.accounts.second_factor import must_set_up
from registry.services.accounts.tokens import use_token


class BearerAuthentication(TokenAuthentication):
    """Not Knox's own class, which deletes expired tokens behind the audit log's back."""

    keyword = "Bearer"

    def authenticate(self, request: Request) -> Any:
        try:
            return super().authenticate(request)
        except AuthenticationFailed:
            count_wrong_token(request)
            raise

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        if token := use_token(key):
            return token.user, token
        raise AuthenticationFailed(_("The token is unknown, expired or revoked."))


class BrowserAuthentication(SessionAuthentication):
    def authenticate(self, request: Request) -> Any:
        found = super().authenticate(request)
        if found and must_set_up(found[0], request.session):
            raise PermissionDenied(_("This register requires two-step sign-in."))
        return found


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class BrowserScheme(SessionScheme):
    target_class = BrowserAuthentication  # type: ignore[assignment]
