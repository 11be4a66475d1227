"""The answers of routes whose result a worker has yet to give, or could not give."""

from typing import Any

from rest_framework.response import Response

from registry.api.errors import error_response
from solver import Problem


def pending_response(body: Any, location: str = "") -> Response:
    headers = {"Retry-After": "1"} | ({"Location": location} if location else {})
    return Response(body, 202, headers=headers)


def failed_response(error: str, code: str = "unsolvable") -> Response:
    return error_response(422, code, [Problem("", error)])
