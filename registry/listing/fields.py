"""Serializer fields that the rows of several lists have."""

from collections import defaultdict
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.services.base.bulk import filter_in_chunks


class MomentField(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> Any:
        # An offset's plus sign arrives as a space unless the client escaped it.
        start, space, offset = str(value).rpartition(" ")
        return super().to_internal_value(f"{start}+{offset}" if space and ":" in start else value)


def code_of(**options: Any) -> serializers.SlugRelatedField[Any]:
    return serializers.SlugRelatedField(slug_field="code", read_only=True, **options)


def username_of() -> serializers.SlugRelatedField[Any]:
    return serializers.SlugRelatedField(slug_field="username", read_only=True, allow_null=True)


def json_field(schema: dict[str, Any], **options: Any) -> Any:
    return extend_schema_field(schema)(type("Json", (serializers.JSONField,), {}))(**options)


def figure(help_text: str = "", **options: Any) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text or None, **options)


class UsesField(serializers.ListSerializer[Any]):
    # Read as plain values, for a whole page in one query. `child` gives the keys and the schema.

    def __init__(self, child: Any, rows: QuerySet[Any], owner: str) -> None:
        super().__init__(child=child, read_only=True)
        self._rows, self._owner = rows, owner
        self._found: dict[int, list[Any]] = {}

    def get_attribute(self, instance: Any) -> list[Any]:
        key = getattr(instance, "barrier", instance).pk
        if key not in self._found:
            page = self.root.instance
            keys = {key, *(row.pk for row in (page if isinstance(page, list) else ()))}
            found = self._read(keys)
            self._found |= {one: found[one] for one in keys}
        return self._found[key]

    def to_representation(self, data: Any) -> Any:
        return data

    def _read(self, keys: set[int]) -> dict[int, list[Any]]:
        names = list(getattr(self.child, "fields", ()))
        columns = ["hazard__code" if name == "hazard" else name for name in names or ["hazard"]]
        found = defaultdict(list)
        for key, *values in filter_in_chunks(
            self._rows.values_list(self._owner, *columns), self._owner, keys
        ):
            found[key].append(dict(zip(names, values, strict=True)) if names else values[0])
        return found
