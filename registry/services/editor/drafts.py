"""Keeping unsaved work on the server, where only its author can read it."""

import json
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Site, User
from registry.models.editor import EditorDraft
from registry.services.base.errors import Conflict, Stale
from registry.services.base.permissions import Right, require
from registry.services.base.transactions import writing

MAX_DRAFTS = 200


def find_draft(user: User, slot: str) -> EditorDraft | None:
    return EditorDraft.objects.filter(user=user, slot=slot).first()


def keep_draft(user: User, site: Site, slot: str, state: Any, *, window: str, version: int) -> int:
    """Raises `Stale` if another window has written since this one saw `version`."""
    with writing():
        require(user, Right.EDIT, site)
        draft = find_draft(user, slot) or EditorDraft(user=user, slot=slot, version=version)
        if not draft.pk and EditorDraft.objects.filter(user=user).count() >= MAX_DRAFTS:
            raise Conflict(_("You have too many unsaved drafts. Save or discard some."))
        if draft.window != window and draft.version != version:
            raise Stale(draft.version)
        draft.text, draft.window, draft.updated_at = json.dumps(state), window, timezone.now()
        draft.version += 1
        draft.save()
        return draft.version


def drop_draft(user: User, slot: str, *, window: str, version: int) -> None:
    """What another window has written since is left for that window."""
    with writing():
        if (draft := find_draft(user, slot)) and (
            draft.window == window or draft.version == version
        ):
            draft.delete()
