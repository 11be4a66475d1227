"""The parts of the OpenAPI schema that come from pydantic, or are the same for every route."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from pydantic import TypeAdapter

from registry.api import idempotency
from registry.api.integration.batch import Batch
from registry.api.integration.event_schema import describe_webhooks
from registry.api.throttling import describe_rate_limit
from registry.decisions.scales import Scales
from registry.listing.downloads import describe_download
from registry.matrix import Matrix
from registry.services.integration.profiles import Profile
from solver import Document
from solver.result import Result, Uncertainty

_COMPONENTS = "#/components/schemas/"
# The parts of each get its name as a prefix, which keeps them apart from the serializers.
_SHAPES: dict[str, Any] = {
    "Batch": Batch,
    "Document": Document,
    "MappingProfile": Profile,
    "Matrix": Matrix,
    "Result": Result,
    "Scales": Scales,
    "Uncertainty": Uncertainty,
}
_TEXT = {"type": "string"}
_ERROR = {
    "type": "object",
    "required": ["code", "detail", "errors"],
    "properties": {
        "code": _TEXT,
        "detail": _TEXT,
        "errors": {
            "type": "array",
            "items": {
                "type": "object",
                "required": ["path", "message", "file"],
                "properties": {"path": _TEXT, "message": _TEXT, "file": _TEXT},
            },
        },
        "differences": {"type": "array", "items": {"type": "object"}},
        "hazards": {"type": "array", "items": _TEXT},
    },
}


class SummarySchema(AutoSchema):
    """Shows a view's one-line docstring in the list of routes."""

    def get_summary(self) -> str:
        return self.get_description().rstrip(".")

    def get_override_parameters(self) -> list[Any]:
        key = OpenApiParameter(
            idempotency.HEADER,
            str,
            OpenApiParameter.HEADER,
            description="Send the request again with the same key, and it is done only once.",
        )
        return [*super().get_override_parameters(), *[key] * (self.method in idempotency.WRITES)]


def ref(name: str) -> dict[str, Any]:
    return {"$ref": _COMPONENTS + name}


DOCUMENT_BODY: dict[str, Any] = {
    "application/json": ref("Document"),
    "application/yaml": ref("Document"),
    "application/xml": {"type": "string", "description": "Open-PSA Model Exchange Format"},
    "multipart/form-data": {
        "type": "object",
        "properties": {"files": {"type": "array", "items": {"type": "string", "format": "binary"}}},
    },
}
SHARED_DEFINITION = {
    "anyOf": [
        ref(f"Document{name}") for name in ("Event", "Gate", "Barrier", "CommonCause", "Parameter")
    ]
}
IF_MATCH = OpenApiParameter(
    "If-Match", str, OpenApiParameter.HEADER, required=True, description="The ETag that you read."
)
ETAG = OpenApiParameter("ETag", str, OpenApiParameter.HEADER, response=[200])


def add_shared_parts(result: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
    schemas = result["components"]["schemas"]
    _untitle_choices(schemas)
    for name, shape in _SHAPES.items():
        schema = TypeAdapter(shape).json_schema(ref_template=f"{_COMPONENTS}{name}{{model}}")
        parts = {name + part: inner for part, inner in schema.pop("$defs").items()}
        for part, inner in (parts | {name: schema}).items():
            if part in schemas:
                raise ValueError(f"Two schemas are named {part}.")
            schemas[part] = inner | {"title": part}
    schemas["Error"] = _ERROR
    error = {"description": "An error.", "content": {"application/json": {"schema": ref("Error")}}}
    for operations in result["paths"].values():
        for operation in operations.values():
            operation["responses"]["default"] = error
            describe_download(operation)
            describe_rate_limit(operation)
    result["webhooks"] = describe_webhooks(ref("FeedEvent"))
    return result


def _untitle_choices(part: Any) -> None:
    """Client generators name a class by its title, and give up on one that is inlined twice."""
    if isinstance(part, dict):
        for choice in part.get("oneOf", []):
            choice.pop("title", None)
        part = list(part.values())
    for inner in part if isinstance(part, list) else ():
        _untitle_choices(inner)
