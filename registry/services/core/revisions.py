"""The one place where a revision is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.utils import timezone

import solver
from registry.matrix import Matrix
from registry.models import Hazard, Revision
from registry.services.base import audit
from registry.services.base.batch import Batch
from registry.services.base.bulk import bulk_insert, chunks
from registry.services.base.differences import compare_documents
from registry.services.base.permissions import Actor, as_user
from registry.services.base.validation import as_invalid
from registry.services.core import assessments, indexing
from registry.services.core.catalogue import Catalogue, shared_items_of
from registry.services.core.documents import matrix_problems
from registry.text import to_json
from solver import Document, DocumentError

HAZARD_FIELDS = ("area", "owner", "status")
# Both revisions hold everything; the log only has to be readable.
MAX_LOGGED_CHANGES = 100
_CHUNK_SIZE = 500


@dataclass(frozen=True)
class SaveResult:
    hazard: Hazard
    change: Literal["created", "revised", "unchanged"]


@dataclass(frozen=True)
class PendingRevision:
    """A document for a hazard, which may be new. `label` says in errors which one it is."""

    hazard: Hazard
    document: Document
    label: str = ""


def save_revisions(
    actor: Actor, catalogue: Catalogue, pending: list[PendingRevision], reason: str
) -> list[SaveResult]:
    """Store one site's revisions and shared items, and revise the hazards that use those."""
    submitted = {entry.hazard.code for entry in pending}
    pending = pending + [
        PendingRevision(hazard, catalogue.updated(hazard.revision.document), hazard.code)
        for hazard in catalogue.affected_hazards(catalogue.changes)
        if hazard.code not in submitted
    ]
    matrix = catalogue.site.current_matrix().matrix
    plans = []
    for entry in pending:
        document = catalogue.completed(entry.document)
        previous = entry.hazard.revision if entry.hazard.pk else None
        unchanged = previous is not None and previous.data == document.to_data()
        if not unchanged:
            with as_invalid(entry.label):
                solver.check_document(document)
                # A hazard revised only through a shared item is not checked against the matrix.
                if entry.hazard.code in submitted and (
                    faults := [*matrix_problems(document, matrix)]
                ):
                    raise DocumentError(faults)
        plans.append((entry.hazard, document, previous, unchanged))
    catalogue.store(actor, reason)
    changed = [plan[:3] for plan in plans if not plan[3]]
    for chunk in chunks(changed, _CHUNK_SIZE):
        _write(actor, catalogue, chunk, matrix, reason)
    return [
        SaveResult(hazard, "unchanged" if unchanged else "revised" if previous else "created")
        for hazard, _document, previous, unchanged in plans
        if hazard.code in submitted or not unchanged
    ]


def _write(
    actor: Actor,
    catalogue: Catalogue,
    changed: Sequence[tuple[Hazard, Document, Revision | None]],
    matrix: Matrix,
    reason: str,
) -> None:
    """The number of queries barely grows with the number of hazards, which large imports need."""
    batch, now, revisions = Batch(), timezone.now(), []
    for hazard, document, _previous in changed:
        number = hazard.revision_number + 1
        batch.set(hazard, {"name": document.name, "top_event": document.top_event})
        text = indexing.search_text(hazard, document)
        batch.set(hazard, {"revision_number": number, "updated_at": now, "search_text": text})
    batch.store()
    with audit.batched():
        for hazard, document, previous in changed:
            revision = Revision(
                hazard=hazard,
                number=hazard.revision_number,
                text=to_json(document.to_data()),
                author=as_user(actor),
                author_name=actor.username,
                created_at=now,
                reason=reason,
            )
            revision.document, revision.hash = document, revision.compute_hash()
            revisions.append(revision)
            _log(actor, revision, previous)
        Revision.objects.bulk_create(revisions)
    documents = {hazard: document for hazard, document, _previous in changed}
    link = Hazard.shared_items.through
    link.objects.filter(hazard__in=[hazard.pk for hazard in documents]).delete()
    bulk_insert(
        link(hazard_id=hazard.pk, shareditem_id=row.pk)
        for hazard, document in documents.items()
        for row in catalogue.rows_for([item.code for _path, item in shared_items_of(document)])
    )
    indexing.index_documents(actor, catalogue.site, documents)
    assessments.reassess_revisions(revisions, matrix)


def _log(actor: Actor, revision: Revision, previous: Revision | None) -> None:
    hazard, document, reason = revision.hazard, revision.document, revision.reason
    after: dict[str, Any] = {"revision": revision.number, "hash": revision.hash}
    if previous:
        changes = compare_documents(previous.document, document)
        after["change_count"] = len(changes)
        after["changes"] = [
            {"code": c.code, "field": c.field, "before": c.stored, "after": c.given}
            for c in changes[:MAX_LOGGED_CHANGES]
        ]
    else:
        after |= audit.snapshot(hazard, ("name", *HAZARD_FIELDS))
    audit.record(
        actor,
        "hazard.revised" if previous else "hazard.created",
        hazard.code,
        hazard=hazard,
        before=previous and {"revision": previous.number, "hash": previous.hash},
        after=after,
        reason=reason,
    )
