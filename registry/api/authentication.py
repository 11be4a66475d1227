from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from registry.models import ApiToken, User
from registry.services.tokens import use_token


class BearerAuthentication(TokenAuthentication):
    """Not Knox's own class, which deletes expired tokens behind the audit log's back."""

    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        if token := use_token(key):
            return token.user, token
        raise AuthenticationFailed(_("The token is unknown, expired or revoked."))


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
