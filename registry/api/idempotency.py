"""`Idempotency-Key`: a write that is sent twice is done once."""

import hashlib
import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework.exceptions import APIException
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from registry.models import User
from registry.models.integration import StoredAnswer
from registry.services.base.errors import Invalid
from registry.services.base.transactions import writing

HEADER = "Idempotency-Key"
WRITES = ("POST", "PUT", "PATCH", "DELETE")
_KEY = re.compile(r"[ -~]{1,255}")
_KEPT_HEADERS = ("ETag", "Location", "Cache-Control", "Retry-After")

Handler = Callable[..., Response]


class KeyReused(APIException):
    status_code = 422
    default_code = "idempotency_key_reused"
    default_detail = gettext_lazy("This Idempotency-Key was used for another request.")


def idempotent(handler: Handler) -> Handler:
    """The answer is stored in the write's own transaction, for which a duplicate waits."""

    def handle(request: Request, *args: Any, **kwargs: Any) -> Response:
        user, key = cast(User, request.user), _key_of(request)
        # Before taking the lock, so that a slow upload blocks no other write.
        fingerprint = _fingerprint(request, user)
        with writing():
            if stored := StoredAnswer.objects.filter(user=user, key=key).first():
                if stored.fingerprint != fingerprint:
                    raise KeyReused
                headers = stored.headers | {"Idempotent-Replayed": "true"}
                return Response(json.loads(stored.body or "null"), stored.status, headers=headers)
            response = handler(request, *args, **kwargs)
            if response.status_code < 400:
                StoredAnswer.objects.create(
                    user=user,
                    key=key,
                    fingerprint=fingerprint,
                    status=response.status_code,
                    headers={name: response[name] for name in _KEPT_HEADERS if name in response},
                    body=JSONRenderer().render(_without_secret(response.data)).decode(),
                )
            return response

    return handle


def _key_of(request: Request) -> str:
    key = request.headers[HEADER].strip().strip('"')
    if not _KEY.fullmatch(key):
        raise Invalid(_("Must be 1 to 255 printable ASCII characters."), HEADER)
    return key


def _fingerprint(request: Request, user: User) -> str:
    """Keyed, since a body may hold a password."""
    scope = user.token.scope if user.token else "full"
    parts = [scope, request.method, request.path, sorted(request.GET.lists()), _content(request)]
    return salted_hmac(HEADER, json.dumps(parts, sort_keys=True), algorithm="sha256").hexdigest()


def _content(request: Request) -> Any:
    """The body without what a retry may change: an upload's boundary, JSON's spacing and order."""
    if request.content_type.startswith("multipart/"):
        files = []
        for field, uploads in request.FILES.lists():
            for upload in uploads:
                files.append([field, upload.name, hashlib.sha256(upload.read()).hexdigest()])
                upload.seek(0)
        return {"fields": sorted(request.POST.lists()), "files": files}
    with suppress(ValueError, RecursionError):
        return {"json": json.dumps(json.loads(request.body), sort_keys=True)}
    return {"bytes": hashlib.sha256(request.body).hexdigest()}


def _without_secret(data: Any) -> Any:
    return {**data, "secret": None} if isinstance(data, dict) and "secret" in data else data
