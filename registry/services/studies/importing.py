"""Stores an imported worksheet as a study, and merges a changed file with the edits made since."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db import connection

from registry.exchange.worksheets.levels import Levels
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.reading import Reading
from registry.exchange.worksheets.records import WorksheetRow
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of
from registry.models.studies import CELLS, Study, StudyKind, StudyRow
from registry.models.worksheets import Origin, OriginKind, SheetImport
from registry.services.base import audit
from registry.services.base.bulk import bulk_insert, chunks, filter_in_chunks
from registry.services.base.permissions import Actor
from registry.services.studies.records import cells_of, details_of
from registry.services.studies.studies import CELLS_NOT_IN_BOWTIE
from registry.text import digest


@dataclass
class StudyPlan:
    """What a file does to one study. `codes` has the bow-tie of each new or changed row."""

    study: Study
    rows: list[StudyRow] = field(default_factory=list)
    codes: dict[str, str] = field(default_factory=dict)
    touched: set[int] = field(default_factory=set)
    moved: set[int] = field(default_factory=set)
    gone: list[int] = field(default_factory=list)
    mixed: set[str] = field(default_factory=set)
    counts: Counter[str] = field(default_factory=Counter)


def plan_studies(sheet_import: SheetImport, reading: Reading) -> list[StudyPlan]:
    """One for each kind of worksheet that would change. Nothing is written."""
    by_kind = {kind: [row for row in reading.rows if row.kind == kind] for kind in StudyKind.values}
    plans = (_plan_study(sheet_import, reading, rows) for rows in by_kind.values() if rows)
    return [plan for plan in plans if plan.counts]


def _with_keys(records: list[WorksheetRow], prefix: str) -> Iterator[tuple[str, WorksheetRow]]:
    """A row's key is a hash of its text, so that sorting the file does not change it."""
    seen: Counter[str] = Counter()
    for row in records:
        words = (row.node or row.area, row.event, *(c.name for c in row.causes), *row.consequences)
        text = "\n".join((prefix, row.kind, *map(key_of, words)))
        seen[text] += 1
        yield digest(f"{text}\n{seen[text]}"), row


def _find_study(sheet_import: SheetImport, keys: list[str], codes: set[str]) -> Study | None:
    """Match by content, since files get renamed and different files get the same name."""
    rows = StudyRow.objects.filter(site=sheet_import.site, left_file=False).exclude(source_key="")
    rows = rows.order_by()
    if not rows.exists():
        return None
    # Looked up by key alone, so that the key's index is used.
    pairs = StudyRow.objects.order_by().values_list("site", "study")
    found = filter_in_chunks(pairs, "source_key", keys)
    shared = Counter(study for site, study in found if site == sheet_import.site_id)
    named = sheet_import.site.studies.filter(sheet_import__study=sheet_import.study)
    for pk, count in shared.most_common():
        if named.filter(pk=pk).exists() or 2 * count > rows.filter(study=pk).count():
            return Study.objects.get(pk=pk)
    for study in named:
        if codes & set(rows.filter(study=study).values_list("hazard__code", flat=True)):
            return study
    return None


def _plan_study(
    sheet_import: SheetImport, reading: Reading, records: list[WorksheetRow]
) -> StudyPlan:
    site, kind = sheet_import.site, records[0].kind
    options = Options.model_validate(sheet_import.options)
    levels = Levels(site.current_matrix().matrix, options, Report())
    keyed, bowties = dict(_with_keys(records, options.prefix or "")), reading.bowties.hazards
    codes = {id(r): one.document.code for one in bowties for r in one.rows if r.kind == kind}
    study = _find_study(sheet_import, list(keyed), set(codes.values()))
    if study is None or study.kind != kind:
        study = Study(site=site, kind=kind, name=sheet_import.study, prefix=options.prefix or "")
    plan, stored = StudyPlan(study), list(study.rows.all()) if study.pk else []
    plan.mixed = {one.document.code for one in bowties if any(r.kind != kind for r in one.rows)}
    known = {row.source_key: row for row in stored}
    followers = _rows_not_in_file(plan, stored, keyed)
    plan.rows += followers.get("", ())
    for key, record in keyed.items():
        cells, details = cells_of(record, levels, options.category or ""), details_of(record)
        row = known.get(key) or StudyRow(site_id=site.pk, source_key=key, **cells)
        if (
            not row.pk
            or row.left_file
            or (row.source_cells, row.source_details) != (cells, details)
        ):
            plan.counts["changed" if row.pk else "added"] += 1
            if row.pk:
                _merge_cells(plan, row, cells)
            row.source_cells, row.source_details = cells, details
            plan.codes[key] = codes.get(id(record), "")
            row.update_search_text()
        if row.pk and (row.source_file, row.source_sheet, row.source_row) != record.place[:3]:
            plan.moved.add(row.pk)
        row.source_file, row.source_sheet, row.source_row = record.place[:3]
        plan.rows += [row, *followers.get(key, ())]
    return plan


def _is_edited(row: StudyRow, ignored: frozenset[str] = frozenset()) -> bool:
    return any(getattr(row, name) != row.in_file(name) for name in CELLS if name not in ignored)


def _rows_not_in_file(
    plan: StudyPlan, stored: list[StudyRow], keyed: dict[str, WorksheetRow]
) -> dict[str, list[StudyRow]]:
    """The rows that stay though the file lacks them, by the key of the file's row above them."""
    followers: dict[str, list[StudyRow]] = {}
    above = ""
    for row in stored:
        if row.source_key in keyed:
            above = row.source_key
            continue
        if row.source_key and not row.left_file and not row.removed:
            if not _is_edited(row):
                plan.gone.append(row.pk)
                plan.counts["removed"] += 1
                continue
            row.left_file, row.version = True, row.version + 1
            row.changed_since_linked = row.hazard_id is not None
            plan.touched.add(row.pk)
            plan.counts["edits_kept"] += 1
        followers.setdefault(above, []).append(row)
    return followers


def _merge_cells(plan: StudyPlan, row: StudyRow, cells: dict[str, object]) -> None:
    """A cell takes the file's value unless it was edited. If both changed it, both are shown."""
    before = {name: row.in_file(name) for name in CELLS}
    row.source_cells, clashes = cells, []
    for name, old in before.items():
        here, new = getattr(row, name), row.in_file(name)
        if here == old:
            setattr(row, name, new)
        elif here != new and (new != old or name in row.clashes):
            clashes.append(name)
    if clashes:
        plan.counts["edits_kept"] += 1
    row.clashes, row.left_file, row.version = clashes, False, row.version + 1
    plan.touched.add(row.pk)


def store_studies(actor: Actor, sheet_import: SheetImport, plans: list[StudyPlan]) -> None:
    """Inside the import's transaction, once its hazards are stored."""
    for plan in plans:
        study = plan.study
        study.sheet_import = sheet_import
        study.save()
        _link_to_hazards(plan)
        changed, moved, position = [], [], 0
        for row in plan.rows:
            position += not row.removed
            if row.pk in plan.touched:
                changed.append(row)
            elif row.pk and (row.pk in plan.moved or row.position != position):
                moved.append(row)
            row.study_id, row.position = study.pk, position
        for keys in chunks(plan.gone, 500):
            study.rows.filter(pk__in=keys).delete()
        bulk_insert(row for row in plan.rows if not row.pk)
        _update_positions(moved)
        fields = [f.name for f in StudyRow._meta.concrete_fields if not f.primary_key]
        StudyRow.objects.bulk_create(
            changed, 500, update_conflicts=True, unique_fields=["id"], update_fields=fields
        )
        after = {"name": study.name, **plan.counts}
        audit.record(actor, "study.imported", study.pk, site=study.site, after=after)


def _update_positions(rows: list[StudyRow]) -> None:
    """One row added at the top of a file moves all the others, so this has to be quick."""
    values = [(r.position, r.source_file, r.source_sheet, r.source_row, r.pk) for r in rows]
    with connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE registry_studyrow SET position = %s, source_file = %s, source_sheet = %s,"
            " source_row = %s WHERE id = %s",
            values,
        )


def _link_to_hazards(plan: StudyPlan) -> None:
    site, codes = plan.study.site, set(plan.codes.values())
    hazards = dict(
        filter_in_chunks(site.hazards.order_by().values_list("code", "pk"), "code", codes)
    )
    origins = Origin.objects.filter(site=site, kind=OriginKind.HAZARD)
    built = dict(
        filter_in_chunks(origins.values_list("code", "stored"), "code", codes - plan.mixed)
    )
    for row in plan.rows:
        if code := plan.codes.get(row.source_key):
            row.hazard_id, row.built = hazards[code], built.get(code, "")
            row.changed_since_linked = bool(row.pk) and _is_edited(row, CELLS_NOT_IN_BOWTIE)
        elif code is not None:
            row.changed_since_linked = row.hazard_id is not None
