"""Rate limits: for each token, and for each address that has no valid one."""

from math import ceil
from typing import TYPE_CHECKING, Any

from allauth.core.internal.ratelimit import get_ip
from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from registry.api.request_counts import count
from registry.models import User

if TYPE_CHECKING:
    from rest_framework.views import APIView


class RequestRateThrottle(BaseThrottle):
    def allow_request(self, request: Request, view: "APIView") -> bool:
        user = request.user
        if not isinstance(user, User):
            # Only the schema and its page are open, and the schema is costly to make.
            _limit(f"anonymous {get_ip(request)}", settings.WRONG_TOKEN_RATE)
        else:
            _limit(f"token {user.token.pk}" if user.token else f"user {user.pk}", settings.API_RATE)
        return True


def count_wrong_token(request: Request) -> None:
    """Called once a token has failed, so that a valid one from the same address still works."""
    message = _("Too many unknown, expired or revoked tokens. Try again in {seconds} s.")
    _limit(f"wrong token {get_ip(request)}", settings.WRONG_TOKEN_RATE, message)


def _limit(key: str, rate: tuple[int, int] | None, message: str = "") -> None:
    if rate and (seconds := ceil(count(key, *rate))):
        message = message or _("Too many requests. Try again in {seconds} s.")
        refusal = Throttled(detail=message.format(seconds=seconds))
        refusal.wait = seconds  # type: ignore[attr-defined]  # given at once, it would add its own sentence
        raise refusal


def describe_rate_limit(operation: dict[str, Any]) -> None:
    wait = {"description": "Seconds to wait.", "schema": {"type": "integer", "minimum": 1}}
    operation["responses"]["429"] = operation["responses"]["default"] | {
        "description": "Too many requests. Nothing was done.",
        "headers": {"Retry-After": wait},
    }
