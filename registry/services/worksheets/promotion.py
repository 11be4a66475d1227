"""Makes bow-ties of chosen rows, in the way that an import does."""

from collections.abc import Collection
from dataclasses import dataclass

from django.utils.translation import gettext as _

from registry.exchange.worksheets.bowties import Bowtie, Bowties, build_bowties
from registry.exchange.worksheets.reading import Reading
from registry.exchange.worksheets.report import Report
from registry.exchange.worksheets.texts import key_of
from registry.models import Hazard, HazardStatus
from registry.models.studies import Study, StudyRow
from registry.models.worksheets import SheetImport
from registry.services.actions.actions import import_actions
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor
from registry.services.base.transactions import writing
from registry.services.core.catalogue import Catalogue
from registry.services.core.hazards import import_hazards
from registry.services.studies.records import options_for, record_of
from registry.services.studies.studies import chosen_rows, get_study_for_update, set_link
from registry.services.worksheets.plan import digest_without_shared
from registry.services.worksheets.storing import find_extras
from solver import Document, Problem
from solver.document import Barrier


class WouldOverwrite(Conflict):
    """Pass `replace` to overwrite anyway."""


@dataclass
class PromotionResult:
    hazard: Hazard
    change: str
    rows: list[int]


def promote_rows(
    actor: Actor, study: Study, ids: Collection[int], *, replace: bool = False
) -> list[PromotionResult]:
    """All or none. A bow-tie that is there already is rebuilt from all the rows linked to it."""
    with writing():
        study = get_study_for_update(actor, study.pk)
        chosen = chosen_rows(study, ids)
        codes = {one.document.code for one in _build(study, chosen, whole=True).hazards}
        linked = study.rows.filter(removed=False, hazard__code__in=codes).select_related("hazard")
        rows = {row.position: row for row in (*linked, *chosen)}
        result = _build(study, [rows[position] for position in sorted(rows)])
        bowties = {one.document.code: one for one in result.hazards if one.document.code in codes}
        documents = _with_shared_items(study, list(bowties.values()))
        stored = {hazard.code: hazard for hazard in Hazard.objects.filter(code__in=codes)}
        for document in (document for document in documents if document.code in stored):
            _check_overwrite(study, stored[document.code], document, replace)
        areas = {key_of(area.name): area for area in study.site.areas.filter(retired=False)}
        details = {
            code: {"area": areas.get(key_of(str(one.first("area") or "")))}
            for code, one in bowties.items()
        }
        import_hazards(
            actor, documents, site=study.site, details=details, reason=study.name, replace=True
        )
        hazards = {hazard.code: hazard for hazard in Hazard.objects.filter(code__in=codes)}
        promoted = []
        for code, one in bowties.items():
            hazard, own_rows = hazards[code], [rows[record.place.row] for record in one.rows]
            built = digest_without_shared(hazard.revision.data)
            for row in own_rows:
                if (row.hazard, row.built, row.changed_since_linked) != (hazard, built, False):
                    row.built = built
                    set_link(actor, row, hazard)
            change = "created" if code not in stored else "revised"
            if code in stored and stored[code].revision_number == hazard.revision_number:
                change = "unchanged"
            promoted.append(PromotionResult(hazard, change, [row.pk for row in own_rows]))
        _create_actions(actor, study, result, hazards)
        return promoted


def _build(study: Study, rows: list[StudyRow], *, whole: bool = False) -> Bowties:
    matrix, report = study.site.current_matrix().matrix, Report()
    records = [record_of(row, study, matrix) for row in rows]
    for record in records if whole else ():
        if not record.event:
            message = _("It names no deviation, failure mode, question or risk.")
            report.refuse(record.place, message)
        elif not record.causes:
            report.refuse(record.place, _("It names no cause."))
    result = build_bowties(records, report, options_for(study, matrix), matrix)
    if report.problems:
        raise Invalid(report.problems)
    return result


def _with_shared_items(study: Study, bowties: list[Bowtie]) -> list[Document]:
    """A barrier that the register shares stays as it is there, with its number."""
    catalogue = Catalogue(study.site)
    catalogue.load({b.code for one in bowties for b in one.document.barriers if b.shared})

    def settled(barrier: Barrier) -> Barrier:
        stored = catalogue.stored(barrier.code) if barrier.shared else None
        return stored if isinstance(stored, Barrier) else barrier

    def completed(document: Document) -> Document:
        if (barriers := [*map(settled, document.barriers)]) != document.barriers:
            document = document.model_copy(update={"barriers": barriers})
        return catalogue.completed(document)

    return [completed(one.document) for one in bowties]


def _check_overwrite(study: Study, hazard: Hazard, document: Document, replace: bool) -> None:
    if hazard.site_id != study.site_id or hazard.status == HazardStatus.RETIRED:
        message = _("{code} is retired, or taken at another site. Give the study a code prefix.")
        raise Conflict(message.format(code=hazard.code))
    data = hazard.revision.data
    is_own = study.rows.filter(hazard=hazard, built=digest_without_shared(data)).exists()
    if not (replace or is_own or document.to_data() == data):
        message = _(
            "{code} holds work that did not come from these rows. Link the rows to it and edit "
            "the bow-tie, give the study a code prefix, or replace it with a new revision."
        )
        raise WouldOverwrite([Problem("", message.format(code=hazard.code))])


def _create_actions(
    actor: Actor, study: Study, result: Bowties, hazards: dict[str, Hazard]
) -> None:
    new = find_extras(SheetImport(site=study.site), Reading(bowties=result)).actions
    drafts = [
        {
            "source_key": key,
            "source_file": study.name,
            "source_sheet": "",
            "source_row": action.row.place.row,
            "title": (text := action.recommendation.text)[:1000],
            "description": text if len(text) > 1000 else "",
            "hazard": hazards[action.hazard],
        }
        for key, action in new.items()
        if action.hazard in hazards
    ]
    if drafts:
        import_actions(actor, study.site, drafts)
