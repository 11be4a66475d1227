"""Request bodies. Documents reach the solver's readers as the bytes that were sent."""

from collections.abc import Iterable
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from registry.exchange.detection import is_worksheet
from registry.services.base.errors import Invalid
from registry.services.base.validation import as_invalid
from solver import Source
from solver.source import MAX_FILE_BYTES, inferred_code_page
from solver.syntax import load_data


class JsonOnlyNegotiation(DefaultContentNegotiation):
    """Answers, and errors above all, are JSON whatever the Accept header says."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class SourceParser(BaseParser):
    media_type = "application/json"
    name = "body.json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        return Source(self.name, stream.read(MAX_FILE_BYTES + 1))


class JsonParser(SourceParser):
    """Unlike DRF's, it refuses a repeated key and endless nesting, and names the line."""

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        with as_invalid():
            [source] = _report_encodings(parser_context["request"], [super().parse(stream)])
            return load_data(source)


def _parsers(types_by_name: dict[str, list[str]]) -> list[type[BaseParser]]:
    return [
        MultiPartParser,
        *(
            type("Parser", (SourceParser,), {"media_type": media_type, "name": name})
            for name, media_types in types_by_name.items()
            for media_type in media_types
        ),
    ]


DOCUMENT_PARSERS = _parsers(
    {
        "body.json": ["application/json"],
        "body.yaml": ["application/yaml", "application/x-yaml", "text/yaml", "text/x-yaml"],
        "body.xml": ["application/xml", "text/xml"],
    }
)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SHEET_PARSERS = _parsers(
    {"body.csv": ["text/csv", "text/tab-separated-values"], "body.xlsx": [_XLSX]}
)
SHEET_BODY: dict[str, Any] = {
    "text/csv": {"type": "string"},
    _XLSX: {"type": "string", "format": "binary"},
}


def sources_of(request: Request) -> list[Source]:
    """The body, or each uploaded file."""
    body: object = request.data
    if isinstance(body, Source):
        return _report_encodings(request, [body])
    uploads = [upload for _field, files in request.FILES.lists() for upload in files]
    if not uploads:
        raise Invalid(_("Send a document as the body, or upload its files."))
    return _report_encodings(
        request, [Source(one.name or "", one.read(MAX_FILE_BYTES + 1)) for one in uploads]
    )


def _report_encodings(request: Request, sources: list[Source]) -> list[Source]:
    """The answer says which code pages were inferred. A worksheet's report does so itself."""
    pages = {inferred_code_page(s.content) for s in sources if not is_worksheet(s)}
    if named := sorted(filter(None, pages)):
        vars(request)["parser_context"]["view"].headers["X-Inferred-Encoding"] = ", ".join(named)
    return sources
