"""The bow-tie editor."""

from registry.models.editor.drafts import EditorDraft

__all__ = ["EditorDraft"]
