"""The values that an audit entry changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from registry.models import AuditEntry

MAX_CHANGES = 40


@dataclass(frozen=True)
class FieldChange:
    field: str
    before: str
    after: str


def changes_of(entry: AuditEntry) -> list[FieldChange]:
    """Each value that differs, under its stored name: an auditor wants the record as it is."""
    before, after = dict(_flatten(entry.before)), dict(_flatten(entry.after))
    return [
        FieldChange(key, before.get(key, ""), after.get(key, ""))
        for key in after | before
        if before.get(key, "") != after.get(key, "")
    ]


def _flatten(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(inner, f"{path} › {key}" if path else key)
    elif isinstance(value, list) and any(isinstance(inner, dict | list) for inner in value):
        yield from _flatten({str(place): inner for place, inner in enumerate(value, 1)}, path)
    elif isinstance(value, list):
        yield path, ", ".join(map(str, value))
    elif isinstance(value, bool):
        yield path, _("yes") if value else _("no")
    elif value is not None:
        yield path, str(value)
