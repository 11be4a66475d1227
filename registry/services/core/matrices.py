"""Changing a site's risk matrix."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from registry.matrix import Matrix
from registry.models import Assessment, Hazard, RiskMatrix, Site, SolveStatus, State
from registry.services.base import audit
from registry.services.base.changes import check_version
from registry.services.base.errors import Conflict
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import as_invalid
from registry.services.core import assessments
from registry.services.core.documents import matrix_problems
from registry.text import digest
from solver import Problem


def set_matrix(
    actor: Actor,
    site: Site,
    definition: Any,
    *,
    reason: str = "",
    expected_version: int | None = None,
    allow_unclassed: bool = False,
) -> RiskMatrix:
    """Add a version and class every hazard of the site by it, with no new solving.

    A matrix that lacks a term in use is refused. With `allow_unclassed` it is stored, and the
    outcomes that use the term count as not classed until their documents are changed.
    """
    with writing():
        require(actor, Right.CONFIGURE, site)
        old = site.current_matrix()
        check_version(expected_version, old.version)
        with as_invalid():
            matrix = Matrix.model_validate(definition)
        if matrix == old.matrix:
            return old
        new = RiskMatrix.objects.create(
            site=site, version=old.version + 1, definition=matrix.model_dump(mode="json")
        )
        audit.record(
            actor,
            "matrix.changed",
            site.code,
            site=site,
            before=_audit_data(old),
            after=_audit_data(new),
            reason=reason,
        )
        problems: list[Problem] = []
        for hazard in Hazard.objects.filter(site=site).select_related("site"):
            revision = hazard.revision
            if not allow_unclassed:
                found = matrix_problems(revision.document, matrix)
                problems += [Problem(p.path, p.message, hazard.code) for p in found]
            if not problems:
                assessments.reassess(hazard, revision=revision, matrix=matrix)
        if problems:
            raise Conflict(problems)
        return new


@dataclass(frozen=True)
class ClassChange:
    hazard: Hazard
    states: list[str]
    before: str
    after: str


@dataclass(frozen=True)
class MatrixPreview:
    """`lacking` has the terms in use that the matrix lacks. `unsolved` hazards are not compared."""

    reclassed: list[ClassChange]
    lacking: list[Problem]
    unsolved: int


def preview_matrix(actor: Actor, site: Site, definition: Any) -> MatrixPreview:
    """What `set_matrix` would do to the hazards in service. Found by doing it and rolling back."""
    with writing():
        hazards = Hazard.objects.filter(site=site).in_service()
        rows = Assessment.objects.filter(hazard__in=hazards).exclude(state=State.INHERENT)
        before = dict(rows.values_list("pk", "risk_class"))
        lacking = []
        try:
            set_matrix(actor, site, definition)
        except Conflict as refusal:
            lacking = refusal.problems
            set_matrix(actor, site, definition, allow_unclassed=True)
        moves: dict[tuple[Hazard, str, str], list[str]] = defaultdict(list)
        for row in rows.select_related("hazard").order_by("hazard__code", "state"):
            if row.risk_class != before[row.pk]:
                moves[row.hazard, before[row.pk], row.risk_class].append(row.state)
        reclassed = [
            ClassChange(hazard, states, *move) for (hazard, *move), states in moves.items()
        ]
        unsolved = hazards.exclude(solve_status=SolveStatus.SOLVED).count()
        transaction.set_rollback(True)
    return MatrixPreview(reclassed, lacking, unsolved)


def _audit_data(row: RiskMatrix) -> dict[str, Any]:
    return {"version": row.version, "hash": digest(row.definition), "definition": row.definition}
