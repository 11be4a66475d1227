"""Previewing and saving a new revision, made from a scenario or from an old revision."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.formatting import changes as wording
from registry.formatting.names import Names
from registry.models import Hazard, Revision
from registry.models.explore import SavedScenario
from registry.services.base import audit
from registry.services.base.changes import get_for_update
from registry.services.base.differences import compare_items
from registry.services.base.errors import Conflict, Invalid, Stale
from registry.services.base.permissions import Actor, Right
from registry.services.base.transactions import writing
from registry.services.core.catalogue import Catalogue, shared_items_of
from registry.services.core.hazards import replace_document
from registry.services.core.revisions import SaveResult
from registry.services.explore import rewriting
from registry.services.explore.applying import apply_changes
from registry.services.explore.calculations import case_of, get_or_enqueue_results, unsaved_subject
from registry.services.explore.changes import read_changes
from registry.services.explore.effects import WhatIfEffect
from registry.services.explore.saved import check_not_promoted, get_scenario_for_update
from solver.document import CommonCause, Document

SharedChoice = Literal["keep", "restore"]
MAX_OTHERS_SOLVED = 20


@dataclass(frozen=True)
class Comparison:
    """Two documents of a hazard as designed, both classed by today's matrix."""

    before: Document
    after: Document
    effect: WhatIfEffect

    @cached_property
    def changes(self) -> list[wording.Change]:
        return wording.describe_changes(self.before, self.after)


def compare(actor: Actor, hazard: Hazard, before: Document, after: Document) -> Comparison:
    subjects = [unsaved_subject(hazard, document) for document in (before, after)]
    cases = [case_of(subject, subject.design) for subject in subjects]
    matrix = hazard.site.current_matrix().matrix
    return Comparison(before, after, WhatIfEffect(*get_or_enqueue_results(actor, cases, matrix)))


@dataclass(frozen=True)
class Preview:
    """`shared` are the plant-wide items that would change, and `revived` the retired ones that
    would come back. Of the `others` that would be revised, only the first have an effect."""

    comparison: Comparison
    shared: list[str]
    revived: list[str]
    others: list[tuple[Hazard, WhatIfEffect | None]]


def preview(actor: Actor, hazard: Hazard, present: Revision, document: Document) -> Preview:
    catalogue = Catalogue(hazard.site)
    revived = _retired_codes(catalogue, document)
    shared = differing_codes(catalogue, document)
    catalogue.changes = {
        item.code: item
        for _path, item in shared_items_of(document)
        if item.code in shared or item.code in revived
    }
    others: list[tuple[Hazard, WhatIfEffect | None]] = []
    for other in catalogue.affected_hazards(catalogue.changes):
        if other != hazard and len(others) >= MAX_OTHERS_SOLVED:
            others.append((other, None))
        elif other != hazard:
            old = other.revision.document
            new = catalogue.completed(catalogue.updated(old))
            others.append((other, compare(actor, other, old, new).effect))
    names = Names(document)
    return Preview(
        compare(actor, hazard, present.document, catalogue.completed(document)),
        [names.of(code) for code in shared],
        [names.of(code) for code in revived],
        others,
    )


def differing_codes(catalogue: Catalogue, document: Document) -> list[str]:
    """The document's shared items that the register now defines otherwise."""
    items = [item for _path, item in shared_items_of(document)]
    catalogue.load(item.code for item in items)
    return [i.code for i in items if (old := catalogue.stored(i.code)) and compare_items(old, i)]


def _retired_codes(catalogue: Catalogue, document: Document) -> list[str]:
    codes = [item.code for _path, item in shared_items_of(document)]
    return [row.code for row in catalogue.rows_for(codes) if row.retired]


def promoted_document(scenario: SavedScenario, present: Revision) -> Document:
    check_not_promoted(scenario)
    if scenario.retired:
        raise Conflict(_("This scenario is retired. Bring it back first."))
    try:
        applied = apply_changes(present.document, read_changes(scenario.changes))
    except Invalid as error:
        raise Conflict(error.problems) from None
    if applied.unwritten:
        message = _(
            "A bow-tie cannot hold what this scenario does to: {names}. A threat that is present "
            "now, or one member of a common-cause group alone, is a state of the plant and not "
            "a design. Take that change out to promote the rest."
        )
        unwritten = Names(applied.document).value("members", list(applied.unwritten))
        raise Conflict(message.format(names=unwritten))
    return applied.document


def promote_scenario(
    actor: Actor,
    scenario: SavedScenario,
    *,
    expected_revision: int,
    expected_version: int,
    reason: str = "",
    update_shared: bool = False,
) -> list[SaveResult]:
    """The new revision's design state is the scenario's "after", started from the design."""
    with writing():
        scenario = get_scenario_for_update(actor, scenario, expected_version)
        hazard = _get_at_revision(actor, scenario.hazard, expected_revision)
        document = promoted_document(scenario, hazard.revision)
        saved = _save_revision(actor, hazard, document, reason or scenario.name, update_shared)
        stored = saved[0].hazard.revision
        if stored.data != document.to_data():
            raise Conflict(_("The plant's shared items would change this scenario's figures."))
        scenario.revision_number, scenario.promoted_revision = expected_revision, stored.number
        scenario.version += 1
        scenario.updated_at = timezone.now()
        scenario.save()
        after = {"name": scenario.name, "new_revision": stored.number}
        audit.record(actor, "scenario.promoted", scenario.pk, hazard=hazard, after=after)
        return saved


def restored_document(revision: Revision, shared: SharedChoice | None) -> Document:
    """The revision's document. With `keep`, shared items have their present definitions."""
    document = revision.document
    if shared != "keep":
        return document
    catalogue = Catalogue(revision.hazard.site)
    retired = set(_retired_codes(catalogue, document))
    catalogue.changes = {c: catalogue.stored(c) for c in differing_codes(catalogue, document)}
    catalogue.changes |= {
        item.code: None
        for _path, item in shared_items_of(document)
        if item.code in retired and isinstance(item, CommonCause)
    }
    document = catalogue.completed(catalogue.updated(document))
    data = document.to_data()
    rewriting.drop_items(data, rewriting.unneeded(document, retired))
    return rewriting.parsed(data)


def restore_revision(
    actor: Actor,
    revision: Revision,
    *,
    expected_revision: int,
    reason: str = "",
    shared: SharedChoice | None = None,
) -> list[SaveResult]:
    """Without a choice for `shared`, shared items that have changed since are a conflict."""
    with writing():
        hazard = _get_at_revision(actor, revision.hazard, expected_revision)
        saved = _save_revision(
            actor, hazard, restored_document(revision, shared), reason, shared == "restore"
        )
        after = {"old_revision": revision.number, "new_revision": saved[0].hazard.revision_number}
        audit.record(actor, "hazard.restored", hazard.code, hazard=hazard, after=after)
        return saved


def _get_at_revision(actor: Actor, hazard: Hazard, expected_revision: int) -> Hazard:
    hazard = get_for_update(actor, hazard, Right.EDIT)
    if hazard.revision_number != expected_revision:
        raise Stale(hazard.revision_number)
    return hazard


def _save_revision(
    actor: Actor, hazard: Hazard, document: Document, reason: str, update_shared: bool
) -> list[SaveResult]:
    saved = replace_document(
        actor,
        hazard,
        document,
        expected_revision=hazard.revision_number,
        reason=reason,
        update_shared=update_shared,
    )
    if saved[0].change == "unchanged":
        raise Conflict(_("The bow-tie is already like this, so there is nothing to save."))
    return saved
