"""An id per request, which ties together its log line, its audit entries and its jobs."""

import uuid
from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]

request_id: ContextVar[str] = ContextVar("request_id", default="")
job_id: ContextVar[int | None] = ContextVar("job_id", default=None)


def current_request_id() -> str:
    """A migration names this function, so it must stay here."""
    return request_id.get()


def request_id_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        # Never the client's own: it goes into the audit log.
        previous = request_id.set(uuid.uuid4().hex)
        # Django logs a failed response after the last middleware has returned.
        request.META["bowtie.request_id"] = request_id.get()
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id.get()
            return response
        finally:
            request_id.reset(previous)

    return middleware
