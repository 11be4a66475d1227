"""Importing worksheets: at once, or as a draft that is previewed, corrected and then stored."""

import hashlib
import io
import zipfile
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from pathlib import PureWindowsPath
from typing import Any

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from registry.exchange.worksheets.cells import clean, text_of
from registry.exchange.worksheets.files import check_limits
from registry.exchange.worksheets.options import Options
from registry.exchange.worksheets.reading import Progress, Reading, read_worksheets
from registry.models import Queue, Site
from registry.models.worksheets import ImportStatus, SheetFile, SheetImport
from registry.services import jobs
from registry.services.base import audit
from registry.services.base.bulk import reduced_garbage_collection
from registry.services.base.errors import Conflict, Invalid, ServiceError, Stale
from registry.services.base.permissions import Actor, Right, as_user, choose_site, require
from registry.services.base.transactions import writing
from registry.services.base.validation import as_invalid, check_fields, check_text
from registry.services.core.hazards import check_details
from registry.services.studies.importing import plan_studies, store_studies
from registry.services.worksheets.edited_workbook import plan_workbook
from registry.services.worksheets.plan import Plan, make_plan
from registry.services.worksheets.storing import Extras, ImportWriter, find_extras
from registry.services.worksheets.summary import problems_data, problems_in, summarise
from registry.text import to_json
from solver import Source
from solver.source import MAX_FILE_BYTES

IMPORT = "worksheet_import"
SETTINGS = ("study", "area", "owner", "hazard_status", "replace", "update_shared", "reason")
# Past this, about 1,000 rows, the work is a job.
LARGE_BYTES, LARGE_UNZIPPED_BYTES = 150_000, 600_000
_READING_SHARE = 0.25
_FINAL = (ImportStatus.STORED, ImportStatus.UNCHANGED)


def _no_progress(fraction: float) -> None:
    pass


def is_large(sources: Sequence[Source]) -> bool:
    def share(source: Source) -> float:
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            return sum(member.file_size for member in archive.infolist()) / LARGE_UNZIPPED_BYTES
        return len(source.content) / LARGE_BYTES

    return sum(map(share, sources)) > 1


@reduced_garbage_collection()
def import_worksheets(
    actor: Actor,
    sources: Sequence[Source],
    options: Options,
    *,
    site: Site | None = None,
    dry_run: bool = False,
    progress: Progress = _no_progress,
    **settings: Any,
) -> SheetImport:
    """All or nothing, with no job. Takes SETTINGS. It is saved only if it changes something."""
    sources = _clean_sources(sources)
    row = _new_import(actor, sources, options, site, settings)
    reading = _read(row, sources, progress)
    if dry_run:
        _preview(row, reading)
    else:
        with writing():
            _store(actor, row, reading, progress, before=lambda: _save_with_files(row, sources))
    raise_if_refused(row)
    return row


def raise_if_refused(row: SheetImport) -> None:
    if row.status == ImportStatus.REFUSED:
        raise (Invalid if row.summary["problems"] else Conflict)(problems_in(row.summary))


def start_import(
    actor: Actor,
    sources: Sequence[Source],
    options: Options,
    *,
    site: Site | None = None,
    store: bool = False,
    **settings: Any,
) -> SheetImport:
    """Saves the files, and previews or stores them: as a job if they are large."""
    sources = _clean_sources(sources)
    row = _new_import(actor, sources, options, site, settings)
    with as_invalid():
        for source in sources if is_large(sources) else ():
            check_limits(source, options)
    with writing():
        _save_with_files(row, sources)
    return _run_or_enqueue(actor, row, store=store)


def change_import(
    actor: Actor, row: SheetImport, options: Options | None = None, **settings: Any
) -> SheetImport:
    """Previews a draft again, with other options or SETTINGS."""
    with writing():
        row = _get_draft(actor, row)
        audit.apply_changes(row, settings, SETTINGS)
        if options is not None:
            row.options = options.model_dump(exclude_defaults=True)
        row.version += 1
        _validate(row)
        row.save()
    return _run_or_enqueue(actor, row, store=False)


def store_import(actor: Actor, row: SheetImport, *, version: int, reason: str = "") -> SheetImport:
    """Stores what the preview of `version` showed. If the register has changed, previews again."""
    with writing():
        row = _get_draft(actor, row)
        if row.version != version:
            raise Stale(row.version)
        row.reason = reason or row.reason
        _validate(row)
        row.save()
    return _run_or_enqueue(actor, row, store=True)


def discard_import(actor: Actor, row: SheetImport) -> None:
    with writing():
        _get_draft(actor, row).delete()


@reduced_garbage_collection()
def run_import(actor: Actor, row: SheetImport, *, store: bool, progress: Progress) -> SheetImport:
    """The work on a draft, in a request or in a job. A refusal goes into its summary."""
    reading = _read(row, row.sources(), progress)
    with writing() if store else nullcontext():
        drafts = SheetImport.objects.exclude(status__in=_FINAL).filter(pk=row.pk)
        if not drafts.filter(version=row.version).exists():
            return SheetImport.objects.filter(pk=row.pk).first() or row
        require(actor, Right.EDIT, row.site)
        try:
            if store:
                with writing():
                    _store(actor, row, reading, progress, shown=row.summary.get("fingerprint"))
            else:
                _preview(row, reading)
        except ServiceError as error:
            row.status, row.stored_at = ImportStatus.REFUSED, None
            row.summary |= {"problems": problems_data(error.problems)}
        drafts.filter(version=row.version).update(status=row.status, summary=row.summary)
    return row


def _run_or_enqueue(actor: Actor, row: SheetImport, *, store: bool) -> SheetImport:
    if not is_large(row.sources()):
        return run_import(actor, row, store=store, progress=_no_progress)
    with writing():
        payload = {"import": row.pk, "store": store, "language": translation.get_language()}
        row.job = jobs.enqueue(IMPORT, row.site, payload=payload, queue=Queue.BULK, actor=actor)
        row.status = ImportStatus.WORKING
        row.save(update_fields=["job", "status"])
    return row


def _clean_sources(sources: Sequence[Source]) -> list[Source]:
    """Check each file's size, and strip the client's folders from its name."""
    for source in sources:
        if len(source.content) > MAX_FILE_BYTES:
            message = _("The file is larger than {limit} MB.").format(limit=MAX_FILE_BYTES >> 20)
            raise Invalid(source.error(message).problems)
    names = (" ".join(text_of(clean(PureWindowsPath(s.name).name)).split()) for s in sources)
    return [
        Source(name[-255:] or "worksheet", s.content)
        for name, s in zip(names, sources, strict=True)
    ]


def _new_import(
    actor: Actor,
    sources: list[Source],
    options: Options,
    site: Site | None,
    settings: dict[str, Any],
) -> SheetImport:
    area = settings.get("area")
    row = SheetImport(
        site=choose_site(actor, Right.EDIT, site or (area.site if area else None)),
        options=options.model_dump(exclude_defaults=True),
        created_by=as_user(actor),
    )
    audit.apply_changes(row, settings, SETTINGS)
    row.study = row.study or PureWindowsPath(sources[0].name).stem[:200] or sources[0].name
    _validate(row)
    return row


def _validate(row: SheetImport) -> None:
    check_fields(row)
    check_text(to_json(row.options).replace("\\u0000", "\x00"), "options")
    check_details(row.site, {"area": row.area, "owner": row.owner, "status": row.hazard_status})


def _save_with_files(row: SheetImport, sources: Sequence[Source]) -> None:
    row.save()
    for source in sources:
        sha256 = hashlib.sha256(source.content).hexdigest()
        SheetFile.objects.create(
            sheet_import=row, name=source.name, sha256=sha256, content=source.content
        )


def _get_draft(actor: Actor, row: SheetImport) -> SheetImport:
    found = SheetImport.objects.select_related("site", "job").filter(pk=row.pk).first()
    require(actor, Right.EDIT, row.site)
    if found is None or found.status in _FINAL:
        raise Conflict(_("This import is finished. Upload the file again to change anything."))
    if found.job and not found.job.finished:
        raise Conflict(_("The files are still being worked on."))
    return found


def _read(row: SheetImport, sources: Sequence[Source], progress: Progress) -> Reading:
    options, matrix = Options.model_validate(row.options), row.site.current_matrix().matrix
    return read_worksheets(sources, options, matrix, lambda part: progress(part * _READING_SHARE))


def _preview(row: SheetImport, reading: Reading) -> tuple[Plan, Extras]:
    readable = not reading.report.problems
    if readable and reading.workbook:
        plan = plan_workbook(row, reading.workbook, reading.report)
        readable = not reading.report.problems
    else:
        plan = make_plan(row, reading) if readable else Plan()
    extras = find_extras(row, reading) if readable else Extras()
    row.summary = summarise(reading, plan, extras)
    row.status = ImportStatus.PREVIEWED if readable and not plan.conflicts else ImportStatus.REFUSED
    return plan, extras


def _store(
    actor: Actor,
    row: SheetImport,
    reading: Reading,
    progress: Progress,
    *,
    shown: str | None = None,
    before: Callable[[], None] | None = None,
) -> None:
    plan, extras = _preview(row, reading)
    if row.status == ImportStatus.REFUSED:
        return
    if shown not in (None, plan.fingerprint):
        row.summary["overtaken"] = True
        return
    counts = row.summary["counts"]
    changes = ("created", "revised", "actions", "equipment", "shared_items")
    studies = plan_studies(row, reading)
    if not (any(counts[name] for name in changes) or plan.updates or studies):
        row.status = ImportStatus.UNCHANGED
        return
    if before:
        before()
    rest = 0.95 - _READING_SHARE
    ImportWriter(actor, row, lambda part: progress(_READING_SHARE + part * rest)).run(plan, extras)
    store_studies(actor, row, studies)
    for hazard in row.summary["hazards"]:
        hazard.pop("document", None)
    row.status, row.stored_at = ImportStatus.STORED, timezone.now()
    row.save()
    files = list(row.files.order_by("id").values("name", "sha256"))
    after = {"study": row.study, "files": files, "options": row.options, **counts}
    audit.record(actor, "worksheet.imported", row.pk, site=row.site, after=after, reason=row.reason)
    progress(1.0)
