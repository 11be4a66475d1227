"""Imports of worksheets, and where stored items came from."""

from registry.models.worksheets.imports import (
    ImportStatus,
    Origin,
    OriginKind,
    SavedMapping,
    SheetFile,
    SheetImport,
)

__all__ = ["ImportStatus", "Origin", "OriginKind", "SavedMapping", "SheetFile", "SheetImport"]
