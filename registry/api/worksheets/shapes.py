"""What the routes for worksheets take and give."""

import json
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.api import base
from registry.exchange.worksheets.commands import parse_options
from registry.exchange.worksheets.options import Options
from registry.listing.fields import code_of, username_of
from registry.models.worksheets import SavedMapping, SheetImport
from registry.services.base.validation import as_invalid
from registry.services.worksheets.background import progress_of
from registry.services.worksheets.summary import remarks_in
from solver import DocumentError

_OBJECTS = {"type": "array", "items": {"type": "object"}}
_CODES = {"type": "array", "items": {"type": "string"}}


@extend_schema_field({"type": "object", "description": "See docs/reference/worksheets.md."})
class OptionsField(serializers.Field[Any, Any, Any, Any]):
    """An object, or in a query or an upload its JSON text."""

    def to_internal_value(self, data: Any) -> Options:
        try:
            return parse_options(json.loads(data) if isinstance(data, str) else data)
        except (ValueError, RecursionError):
            raise serializers.ValidationError(_("Must be a JSON object.")) from None
        except DocumentError as error:
            raise serializers.ValidationError([*map(str, error.problems)]) from None

    def to_representation(self, value: Any) -> Any:
        return value


class WorksheetOptions(base.Input):
    study = serializers.CharField(
        required=False, max_length=200, help_text="Of worksheets. Default: the file's name."
    )
    mapping = serializers.CharField(required=False, help_text="The name of a saved mapping.")
    options = OptionsField(required=False)
    decimal = serializers.ChoiceField(["point", "comma"], required=False)
    dates = serializers.ChoiceField(["day-first", "month-first"], required=False)
    encoding = serializers.CharField(required=False)
    prefix = serializers.CharField(required=False)


def reading_options(values: dict[str, Any], saved: Options | None) -> Options:
    """Takes the keys of `WorksheetOptions` out of `given`. Later layers override the mapping."""
    layers = (saved, values.pop("options", None))
    data = {k: v for one in layers if one for k, v in one.model_dump(exclude_unset=True).items()}
    data |= {
        key: values.pop(key) for key in ("decimal", "dates", "encoding", "prefix") if key in values
    }
    with as_invalid():
        return parse_options(data)


@extend_schema_field(_OBJECTS)
class _Listed(serializers.Field[Any, Any, Any, Any]):
    """One list of the summary."""

    def __init__(self, help_text: str) -> None:
        super().__init__(source="summary", read_only=True, help_text=help_text)

    def to_representation(self, summary: dict[str, Any]) -> Any:
        return summary.get(self.field_name or "", [])


@extend_schema_field(_CODES)
class _Codes(_Listed):
    pass


@extend_schema_field(_OBJECTS)
class _Remarks(_Listed):
    def to_representation(self, summary: dict[str, Any]) -> Any:
        return [
            {
                "file": remark.place.file,
                "sheet": remark.place.sheet,
                "row": remark.place.row or None,
                "column": remark.place.column or None,
                "heading": remark.values.get("heading"),
                "reason": remark.key,
                "message": remark.message,
            }
            for remark in remarks_in(super().to_representation(summary))
        ]


class SheetImportSerializer(serializers.ModelSerializer[SheetImport]):
    site = code_of()
    created_by = username_of()
    status = serializers.CharField(help_text="working, refused, previewed, stored or unchanged.")
    files: Any = serializers.SlugRelatedField(slug_field="name", many=True, read_only=True)
    options = OptionsField(read_only=True)
    progress = serializers.SerializerMethodField()

    class Meta:
        model = SheetImport
        fields: tuple[str, ...] = (
            *("id", "site", "study", "files", "options", "status", "progress", "job", "version"),
            *("replace", "update_shared", "reason", "created_by", "created_at", "stored_at"),
        )
        read_only_fields = fields

    def get_progress(self, row: SheetImport) -> float:
        return progress_of(row)


class SheetReportSerializer(serializers.Serializer[Any]):
    counts = serializers.DictField(
        child=serializers.IntegerField(), source="summary.counts", required=False
    )
    problems = _Listed("Faults in the files.")
    conflicts = _Listed("Clashes with the register.")
    open_options = _Codes("The options that would settle those.")
    tables = _Listed("The tables found, and the field of each column.")
    hazards = _Listed("Each hazard, its change and its differences.")
    followers = _Codes("Other hazards that a changed shared item revises.")
    missing = _Codes("Hazards of this study that the files no longer have.")
    actions = _Listed("The first 200.")
    equipment = _Listed("The first 200.")
    offers = _Listed("Safeguards that several hazards name, which `share` would make one.")
    notes = _Remarks("What was assumed, or kept as text.")
    unused = _Remarks("Every sheet, row and column that was not used.")


class SheetImportDetailSerializer(SheetImportSerializer):
    report = SheetReportSerializer(source="*", read_only=True)

    class Meta(SheetImportSerializer.Meta):
        fields = (*SheetImportSerializer.Meta.fields, "report")
        read_only_fields = fields


class SavedMappingSerializer(serializers.ModelSerializer[SavedMapping]):
    site = code_of()
    options = OptionsField(read_only=True)

    class Meta:
        model = SavedMapping
        fields = ("id", "site", "name", "options", "updated_at")
        read_only_fields = fields
