"""The one place where a revision is written."""

from dataclasses import dataclass
from typing import Any, Literal

import solver
from registry.models import Hazard, Revision
from registry.services import assessments, audit, indexing
from registry.services.catalogue import Catalogue, shared_items_of
from registry.services.differences import compare_documents
from registry.services.documents import matrix_problems
from registry.services.permissions import Actor, as_user
from registry.services.validation import as_invalid
from registry.text import to_json
from solver import Document, DocumentError

HAZARD_FIELDS = ("area", "owner", "status")
# Both revisions hold everything; the log only has to be readable.
MAX_LOGGED_CHANGES = 100


@dataclass(frozen=True)
class Saved:
    hazard: Hazard
    change: Literal["created", "revised", "unchanged"]


@dataclass(frozen=True)
class Draft:
    """A document for a hazard, which may be new. `label` says in errors which one it is."""

    hazard: Hazard
    document: Document
    label: str = ""


def save_drafts(
    actor: Actor, catalogue: Catalogue, drafts: list[Draft], reason: str
) -> list[Saved]:
    """Store the drafts of one site, the catalogue's changes, and what those do to other hazards."""
    given = {draft.hazard.code for draft in drafts}
    drafts = drafts + [
        Draft(hazard, catalogue.updated(hazard.revision.document), hazard.code)
        for hazard in catalogue.affected_hazards(catalogue.changes)
        if hazard.code not in given
    ]
    matrix = catalogue.site.current_matrix().matrix
    plans = []
    for draft in drafts:
        document = catalogue.completed(draft.document)
        previous = draft.hazard.revision if draft.hazard.pk else None
        unchanged = previous is not None and previous.data == document.to_data()
        if not unchanged:
            with as_invalid(draft.label):
                solver.check_document(document)
                # A hazard that is only following a shared item keeps whatever terms it has.
                if draft.hazard.code in given and (faults := [*matrix_problems(document, matrix)]):
                    raise DocumentError(faults)
        plans.append((draft.hazard, document, previous, unchanged))
    catalogue.store(actor, reason)
    saved = []
    for hazard, document, previous, unchanged in plans:
        if unchanged:
            saved += [Saved(hazard, "unchanged")] if hazard.code in given else []
            continue
        revision = _write_revision(actor, hazard, document, previous, reason)
        shared_codes = [item.code for _path, item in shared_items_of(document)]
        hazard.shared_items.set(catalogue.rows_for(shared_codes))
        indexing.index_document(actor, hazard, document)
        assessments.reassess(hazard, revision=revision, matrix=matrix)
        saved.append(Saved(hazard, "revised" if previous else "created"))
    return saved


def _write_revision(
    actor: Actor, hazard: Hazard, document: Document, previous: Revision | None, reason: str
) -> Revision:
    revision = Revision(
        number=hazard.revision_number + 1,
        text=to_json(document.to_data()),
        author=as_user(actor),
        author_name=actor.username,
        reason=reason,
    )
    hazard.name, hazard.top_event = document.name, document.top_event
    hazard.revision_number, hazard.updated_at = revision.number, revision.created_at
    hazard.search_text = indexing.search_text(hazard, document)
    hazard.save()
    revision.hazard = hazard
    revision.document = document
    revision.hash = revision.compute_hash()
    revision.save()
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
    return revision
