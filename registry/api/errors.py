"""One shape for every error: `{code, detail, errors: [{path, message, file}]}`."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.core.exceptions import SuspiciousOperation, TooManyFieldsSent, TooManyFilesSent
from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

from registry import outages
from registry.request_ids import request_id
from registry.services.accounts.confirming import ConfirmationNeeded
from registry.services.base.errors import Conflict, Forbidden, ServiceError, SharedConflict, Stale
from registry.services.base.transactions import is_outage
from solver import Problem

logger = logging.getLogger(__name__)

_STATUSES = ((Stale, 412), (Conflict, 409), (Forbidden, 403), (ServiceError, 400))
_CODES = {"parse_error": "invalid", "permission_denied": "forbidden"}


class PreconditionRequired(exceptions.APIException):
    status_code = 428
    default_code = "precondition_required"
    default_detail = gettext_lazy("Send the ETag that you read in an If-Match header.")


def error_response(status: int, code: str, problems: Sequence[Problem], **more: Any) -> Response:
    detail = str(problems[0])
    if len(problems) > 1:
        detail += " " + _("(and {count} more)").format(count=len(problems) - 1)
    errors = [{key: _encodable(text) for key, text in asdict(p).items()} for p in problems]
    return Response({"code": code, "detail": _encodable(detail), "errors": errors, **more}, status)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, ServiceError):
        status = next(status for kind, status in _STATUSES if isinstance(error, kind))
        more = {}
        if isinstance(error, SharedConflict):
            more = {"differences": [*map(asdict, error.differences)], "hazards": error.hazards}
        return error_response(status, error.code, error.problems, **more)
    if isinstance(error, ConfirmationNeeded):
        message = _(
            "A browser's session is not enough for this change. Send a token, or make the change "
            "on its page, which asks you to confirm that it is you."
        )
        return error_response(403, "confirmation_needed", [Problem("", message)])
    if is_outage(error):
        logger.warning("Request %s found no database: %s", request_id.get(), error)
        problem = Problem("", outages.outage_message(error))
        return Response(
            error_response(503, outages.CODE, [problem]).data, 503, headers=outages.HEADERS
        )
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    if isinstance(error, SuspiciousOperation):
        error = exceptions.ParseError(_refusal(error))
    standard = exception_handler(error, context)
    if standard is None or not isinstance(error, exceptions.APIException):
        logger.error("Request %s failed", request_id.get(), exc_info=error)
        message = _("An internal error. The server's log has it under request {id}.")
        return error_response(
            500, "server_error", [Problem("", message.format(id=request_id.get()))]
        )
    code = _CODES.get(error.default_code, error.default_code)
    standard.data = error_response(standard.status_code, code, [*_problems(error.detail)]).data
    return standard


def _refusal(error: SuspiciousOperation) -> str:
    if isinstance(error, TooManyFieldsSent):
        message = _("A query or a form may have at most {limit} fields.")
        return message.format(limit=f"{settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,}")
    if isinstance(error, TooManyFilesSent):
        message = _("Upload at most {limit} files at a time.")
        return message.format(limit=settings.DATA_UPLOAD_MAX_NUMBER_FILES)
    return str(error)


def _problems(detail: Any, path: str = "") -> Iterator[Problem]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = "" if key == api_settings.NON_FIELD_ERRORS_KEY else f".{key}"
            yield from _problems(inner, (path + step).removeprefix("."))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _problems(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield Problem(path, str(detail))


def _encodable(text: str) -> str:
    """Messages quote the input, which may hold half of a surrogate pair."""
    return text.encode(errors="backslashreplace").decode()
