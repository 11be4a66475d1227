"""Writes the audit log."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Any

from django.db.models import Model
from django.utils import timezone

from registry.models import AuditEntry, Hazard, Site
from registry.models.audit import FIRST_PREVIOUS_HASH
from registry.request_ids import request_id
from registry.services.base import hooks
from registry.services.base.bulk import bulk_insert
from registry.services.base.permissions import Actor, as_user
from registry.services.base.transactions import writing
from registry.services.base.validation import check_reason
from registry.text import fold, to_json

_batch: ContextVar[list[AuditEntry] | None] = ContextVar("audit_entries", default=None)


def record(
    actor: Actor,
    action: str,
    object_id: object,
    *,
    site: Site | None = None,
    hazard: Hazard | None = None,
    before: Any = None,
    after: Any = None,
    reason: str = "",
) -> AuditEntry:
    """Append an entry, inside the change's own `writing()`. `action` is `object_type.verb`."""
    check_reason(reason)
    user = as_user(actor)
    entry = AuditEntry(
        actor=user,
        actor_name=actor.username,
        token_name=user.token.name if user and user.token else "",
        action=action,
        object_type=action.partition(".")[0],
        object_id=str(object_id),
        site_id=hazard.site_id if hazard else site.pk if site else None,
        hazard=hazard,
        before_text=to_json(before),
        after_text=to_json(after),
        reason=reason,
        request_id=request_id.get(),
        search_text=fold(actor.username, action, str(object_id), reason),
    )
    if (waiting := _batch.get()) is None:
        _append([entry])
    else:
        waiting.append(entry)
    return entry


@contextmanager
def batched() -> Iterator[None]:
    """Store the entries recorded inside the block at its end, in a few statements.

    Code inside must not read the log, or roll back part of its work and carry on.
    """
    if _batch.get() is not None:
        yield
        return
    entries: list[AuditEntry] = []
    token = _batch.set(entries)
    try:
        yield
    finally:
        _batch.reset(token)
    if entries:
        _append(entries)


def _append(entries: list[AuditEntry]) -> None:
    with writing():
        sequence, previous_hash = head()
        for entry in entries:
            entry.sequence = sequence = sequence + 1
            entry.at, entry.previous_hash = timezone.now(), previous_hash
            entry.hash = previous_hash = entry.compute_hash()
        bulk_insert(entries)
        hooks.audit_recorded(entries)


def head() -> tuple[int, str]:
    """The last entry's number and hash."""
    last = AuditEntry.objects.values_list("sequence", "hash").first()
    return last or (0, FIRST_PREVIOUS_HASH)


def snapshot(row: Model, fields: Collection[str]) -> dict[str, Any]:
    """The named fields as JSON data. Only what is named is logged, which keeps secrets out."""
    return {field: _json_value(getattr(row, field)) for field in fields}


def _json_value(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, Model) else value


def apply_changes(
    row: Model, changes: Mapping[str, Any], allowed: Collection[str]
) -> dict[str, Any]:
    """Set fields on a freshly read row. Returns `before` and `after`; empty if nothing changes."""
    if unknown := set(changes) - set(allowed):
        raise TypeError(f"Cannot change {sorted(unknown)}")
    changed = [field for field, value in changes.items() if getattr(row, field) != value]
    before = snapshot(row, changed)
    for field in changed:
        setattr(row, field, changes[field])
    return {"before": before, "after": snapshot(row, changed)} if changed else {}
