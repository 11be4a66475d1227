"""Starting and editing studies."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from django.db.models import F
from django.utils.translation import gettext as _

from registry.models import Hazard, HazardStatus, Site
from registry.models.studies import CELLS, CriticalityRule, Study, StudyKind, StudyRow
from registry.services.base import audit
from registry.services.base.changes import check_version, get_for_update
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, choose_site, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from solver import Problem

DETAILS = ("name", "description", "prefix", "retired")
LIST_CELLS = ("causes", "consequences", "safeguards", "mitigations", "recommendations")
# Editing these does not make the linked bow-tie out of date.
CELLS_NOT_IN_BOWTIE = frozenset({"intent", "recommendations"})
MAX_CELL_LENGTH, MAX_SELECTED = 10_000, 500


class CellConflict(Conflict):
    """Someone else changed a cell since it was read. `present` is what it holds now."""

    code = "stale"

    def __init__(self, name: str, present: Any) -> None:
        super().__init__(_("Someone else changed this cell. Yours is not saved."), name)
        self.present = present


def create_study(actor: Actor, *, kind: str, site: Site | None = None, **details: Any) -> Study:
    with writing():
        study = Study(site=choose_site(actor, Right.EDIT, site), kind=kind)
        audit.apply_changes(study, details, DETAILS)
        _check_study(study)
        study.save()
        after = audit.snapshot(study, ("kind", *DETAILS))
        audit.record(actor, "study.created", study.pk, site=study.site, after=after)
        return study


def update_study(
    actor: Actor, study: Study, *, expected_version: int | None = None, **changes: Any
) -> Study:
    with writing():
        study = get_for_update(actor, study, Right.EDIT)
        check_version(expected_version, study.version)
        if logged := audit.apply_changes(study, changes, DETAILS):
            _check_study(study)
            study.version += 1
            study.save()
            audit.record(actor, "study.updated", study.pk, site=study.site, **logged)
        return study


def _check_study(study: Study) -> None:
    check_fields(study)
    if study.prefix and not re.fullmatch(r"\w[\w\-]*", study.prefix):
        raise Invalid(_("Use letters, digits and hyphens only."), "prefix")


def get_study_for_update(actor: Actor, study_id: int) -> Study:
    """Call inside `writing()`, before changing its rows."""
    study = Study.objects.select_related("site").get(pk=study_id)
    require(actor, Right.EDIT, study.site)
    if study.retired:
        raise Conflict(_("The study is retired. Bring it back to change its rows."))
    study.save(update_fields=["updated_at"])
    return study


def chosen_rows(study: Study, ids: Collection[int]) -> list[StudyRow]:
    if not 0 < len(ids) <= MAX_SELECTED:
        raise Invalid(_("Choose from 1 to {limit} rows.").format(limit=MAX_SELECTED), "rows")
    possible = [pk for pk in ids if 0 < pk < 2**63]
    rows = list(study.rows.filter(pk__in=possible, removed=False).select_related("hazard"))
    if len(rows) < len(set(ids)):
        raise Invalid(_("A chosen row was removed, or is not in this study."), "rows")
    return rows


def add_row(actor: Actor, study: Study, *, after: int | None = None, **cells: Any) -> StudyRow:
    """At the end, or below the row whose id is `after`."""
    with writing():
        study = get_study_for_update(actor, study.pk)
        rows = study.rows.filter(removed=False)
        above = rows.count() if after is None else chosen_rows(study, [after])[0].position
        row = StudyRow(site=study.site, study=study, position=above + 1)
        logged = _set_cells(row, cells)
        rows.filter(position__gt=above).update(position=F("position") + 1)
        row.save()
        _log(actor, "study_row.added", row, after=logged.get("after"))
        return row


def update_row(
    actor: Actor,
    row: StudyRow,
    cells: Mapping[str, Any],
    *,
    expected_version: int | None = None,
    seen: Mapping[str, Any] | None = None,
) -> StudyRow:
    """`seen` has cells as their editor read them, so two people can work on one row."""
    with writing():
        study = get_study_for_update(actor, row.study_id)
        [row] = chosen_rows(study, [row.pk])
        check_version(expected_version, row.version)
        for name, value in (seen or {}).items():
            if getattr(row, name) not in (value, _clean_cell(name, cells.get(name))):
                raise CellConflict(name, getattr(row, name))
        if logged := _set_cells(row, cells):
            changed = logged["after"].keys()
            row.changed_since_linked |= bool(row.hazard_id and changed - CELLS_NOT_IN_BOWTIE)
            row.clashes = [name for name in row.clashes if name not in changed]
            row.version += 1
            row.save()
            _log(actor, "study_row.updated", row, **logged)
        return row


def remove_rows(actor: Actor, study: Study, versions: Mapping[int, int | None]) -> None:
    """`versions` has the version of each row as it was read, by id."""
    with writing(), audit.batched():
        study = get_study_for_update(actor, study.pk)
        for row in reversed(chosen_rows(study, versions)):
            check_version(versions[row.pk], row.version)
            study.rows.filter(pk=row.pk).update(removed=True, version=row.version + 1)
            below = study.rows.filter(removed=False, position__gt=row.position)
            below.update(position=F("position") - 1)
            _log(actor, "study_row.removed", row, before=audit.snapshot(row, CELLS))


def link_rows(actor: Actor, study: Study, ids: Collection[int], hazard: Hazard | None) -> None:
    """Mark the rows, as they are now, as covered by the bow-tie. None removes the link."""
    with writing(), audit.batched():
        study = get_study_for_update(actor, study.pk)
        if hazard and (hazard.site_id != study.site_id or hazard.status == HazardStatus.RETIRED):
            raise Invalid(_("No hazard in service at this site has that code."), "hazard")
        for row in chosen_rows(study, ids):
            if row.hazard != hazard or row.changed_since_linked:
                row.built = row.built if row.hazard == hazard else ""
                set_link(actor, row, hazard)


def set_link(actor: Actor, row: StudyRow, hazard: Hazard | None) -> None:
    before, after = ({"hazard": one and one.code} for one in (row.hazard, hazard))
    row.hazard, row.changed_since_linked, row.version = hazard, False, row.version + 1
    row.save()
    _log(actor, "study_row.linked", row, before=before, after=after)


def keep_edits(actor: Actor, study: Study, ids: Collection[int]) -> None:
    """Where the rows differ from their file, keep the study's version."""
    with writing(), audit.batched():
        for row in chosen_rows(get_study_for_update(actor, study.pk), ids):
            if row.clashes or row.left_file:
                before = {"file_says": row.file_says, "left_file": row.left_file}
                row.source_key = "" if row.left_file else row.source_key
                row.clashes, row.left_file, row.version = [], False, row.version + 1
                row.save()
                _log(actor, "study_row.kept", row, before=before)


def set_threshold(actor: Actor, site: Site, threshold: int | None) -> None:
    with writing():
        require(actor, Right.CONFIGURE, site)
        rule = CriticalityRule.objects.filter(site=site).first() or CriticalityRule(site=site)
        if logged := audit.apply_changes(rule, {"threshold": threshold}, ["threshold"]):
            check_fields(rule)
            rule.save()
            audit.record(actor, "criticality_threshold.changed", site.code, site=site, **logged)


def _log(actor: Actor, action: str, row: StudyRow, **logged: Any) -> None:
    audit.record(actor, action, row.pk, site=row.study.site, reason=row.study.name, **logged)


def _clean_cell(name: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    lines = (" ".join(line.split()) for line in value.splitlines())
    return ("\n" if name in LIST_CELLS else " ").join(filter(None, lines))


def _set_cells(row: StudyRow, cells: Mapping[str, Any]) -> dict[str, Any]:
    logged = audit.apply_changes(
        row, {n: _clean_cell(n, value) for n, value in cells.items()}, CELLS
    )
    matrix, problems = row.study.site.current_matrix().matrix, []
    scales = {
        "category": [level.code for level in matrix.categories],
        "severity": [level.code for level in matrix.severities],
        "likelihood": [level.code for level in matrix.likelihoods],
    }
    for name, value in logged.get("after", {}).items():
        if name in scales and value not in ("", *scales[name]):
            message = _("'{term}' is not in the risk matrix, which has: {known}.")
            known = ", ".join(scales[name])
            problems.append(Problem(name, message.format(term=value[:80], known=known)))
        elif name.endswith("_index") and row.study.kind != StudyKind.FMEA:
            problems.append(Problem(name, _("Only an FMECA has these indices.")))
        elif len(str(value)) > MAX_CELL_LENGTH:
            message = _("Must have at most {limit} characters.")
            problems.append(Problem(name, message.format(limit=MAX_CELL_LENGTH)))
    if problems:
        raise Invalid(problems)
    check_fields(row)
    row.update_search_text()
    return logged
