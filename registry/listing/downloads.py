"""The rows of any list as a spreadsheet, with a column for each key of the API's answer."""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from rest_framework import serializers

from registry.exchange.sheets_out.writing import MEDIA_TYPES, Table, Value, to_file
from registry.services.base.errors import Invalid

FORMAT = "format"
MAX_ROWS = 20_000
# An empty cell would count as zero in a sum.
NO_FIGURE = "n/a"
# A key that marks figures beside it as bounds, with the sign that each gets.
_BOUNDS = {
    "gaps": {"importance": "≥", "rise": "≥"},
    "at_least": {"yearly_benefit": "≥", "benefit": "≥", "cost_limit": "≥", "cost_to_benefit": "≤"},
}

Path = tuple[str, ...]


def wanted_format(query: Mapping[str, Any]) -> str | None:
    wanted = str(query.get(FORMAT) or "json").lower()
    if wanted != "json" and wanted not in MEDIA_TYPES:
        raise Invalid(_("The format is one of json, csv and xlsx."), FORMAT)
    return wanted if wanted in MEDIA_TYPES else None


def all_rows(rows: Any) -> list[Any]:
    # `all`: a slice of a queryset that has been read is a list.
    count = rows.all()[: MAX_ROWS + 1].count() if isinstance(rows, QuerySet) else len(rows)
    if count > MAX_ROWS:
        message = _("A download holds at most {limit} rows. Narrow the list with a filter.")
        raise Invalid(message.format(limit=f"{MAX_ROWS:,}"), FORMAT)
    return list(rows[:count])


def list_file(name: str, ending: str, serializer: Any) -> HttpResponse:
    """`serializer` is one for many rows."""
    columns = list(_columns(serializer.child))
    rows = [[_cell(row, path, field) for path, field in columns] for row in serializer.data]
    table = Table(name, [".".join(path) for path, _field in columns], rows)
    return attachment(to_file(table, ending), f"{name}-{timezone.localdate()}.{ending}")


def attachment(content: bytes, name: str) -> HttpResponse:
    ending = name.rpartition(".")[2]
    headers = {
        "Content-Disposition": content_disposition_header(as_attachment=True, filename=name),
        "Cache-Control": "private, no-store",
    }
    media_type = MEDIA_TYPES[ending] + ("; charset=utf-8" if ending == "csv" else "")
    return HttpResponse(content, media_type, headers=headers)


def _columns(serializer: Any, above: Path = ()) -> Iterator[tuple[Path, Any]]:
    for name, field in serializer.fields.items():
        if isinstance(field, serializers.Serializer):
            yield from _columns(field, (*above, name))
        elif not field.write_only:
            yield (*above, name), field


def _cell(row: Any, path: Path, field: Any) -> Value:
    for key in path[:-1]:
        row = row.get(key) or {}
    value = row.get(path[-1])
    if value is None:
        return NO_FIGURE if isinstance(field, serializers.FloatField) else None
    for mark, signs in _BOUNDS.items():
        if path[-1] in signs and row.get(mark):
            return f"{signs[path[-1]]} {value!r}"
    if path[-1].endswith("upper_bound"):
        return f"≤ {value!r}"
    if isinstance(field, serializers.DateField):
        return date.fromisoformat(str(value))
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, list) and all(isinstance(one, str | int) for one in value):
        return "; ".join(map(str, value))
    return json.dumps(value, ensure_ascii=False, default=str)


def describe_download(operation: dict[str, Any]) -> None:
    """Adds the formats to the OpenAPI description of a list."""
    if any(parameter["name"] == "page_size" for parameter in operation.get("parameters", ())):
        operation["parameters"].append(
            {
                "name": FORMAT,
                "in": "query",
                "schema": {"type": "string", "enum": ["json", *MEDIA_TYPES]},
                "description": f"csv and xlsx give all pages as one file, up to {MAX_ROWS:,} rows.",
            }
        )
        binary = {"schema": {"type": "string", "format": "binary"}}
        operation["responses"]["200"]["content"] |= dict.fromkeys(MEDIA_TYPES.values(), binary)
