"""A study as a table whose cells save themselves."""

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.lists.study_rows import WorksheetListing, differing
from registry.models.studies import CELLS, Study, StudyRow
from registry.presenters.study_rows import row_url
from registry.services.base.errors import Invalid, ServiceError
from registry.services.base.permissions import Right, can
from registry.services.studies import guide_words, queries, studies
from registry.services.worksheets.promotion import WouldOverwrite, promote_rows
from registry.web.common.access import find_row, user_of
from registry.web.common.form_views import form_page
from registry.web.common.lists import download, list_context
from registry.web.studies.layout import WorksheetLayout, as_text

_COPIED_FROM_ROW_ABOVE = ("area", "node", "intent", "parameter")


def _number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise BadRequest from None


def _add_row(request: HttpRequest, study: Study) -> str:
    row_id = request.POST["add"]
    last = study.rows.filter(removed=False).last()
    above = studies.chosen_rows(study, [_number(row_id)])[0] if row_id else last
    cells = {name: getattr(above, name) for name in _COPIED_FROM_ROW_ABOVE} if above else {}
    after = above.pk if above else None
    return row_url(studies.add_row(user_of(request), study, after=after, **cells))


def _apply_row_action(request: HttpRequest, study: Study, ids: list[int]) -> None:
    user, action = user_of(request), request.POST.get("do")
    if action in ("promote", "replace"):
        wording = {
            "created": _("Bow-tie made:"),
            "revised": _("Bow-tie revised:"),
            "unchanged": _("Bow-tie unchanged:"),
        }
        for one in promote_rows(user, study, ids, replace=action == "replace"):
            messages.success(request, f"{wording[one.change]} {one.hazard.code}")
        return
    if action == "link":
        code = request.POST.get("hazard", "").strip()
        hazard = study.site.hazards.filter(code=code).first() if code.isprintable() else None
        if hazard is None:
            raise Invalid(_("No hazard in service at this site has that code."))
        studies.link_rows(user, study, ids, hazard)
    elif action == "unlink":
        studies.link_rows(user, study, ids, None)
    elif action == "keep":
        studies.keep_edits(user, study, ids)
    elif action == "remove":
        versions = {pk: _number(request.POST.get(f"version-{pk}", "")) for pk in ids}
        studies.remove_rows(user, study, versions)
    else:
        raise BadRequest
    messages.success(request, _("Saved."))


@form_page
def study(request: HttpRequest, pk: int) -> HttpResponse:
    posting, refusal = request.method == "POST", None
    found: Study = find_row(request, Study.objects.all(), pk, Right.EDIT if posting else Right.VIEW)
    chosen = [_number(text) for text in request.POST.getlist("rows")]
    if posting:
        try:
            if "add" in request.POST:
                return redirect(_add_row(request, found))
            _apply_row_action(request, found, chosen)
            return redirect(request.get_full_path())
        except ServiceError as error:
            refusal = error
    listing = WorksheetListing(request, found)
    if file := download(listing):
        return file
    matrix = found.site.current_matrix().matrix
    layout = WorksheetLayout(found.kind, matrix)
    may_edit = can(user_of(request), Right.EDIT, found.site)
    context = {
        "study": found,
        **list_context(listing),
        "matrix": matrix,
        "headings": layout.headings,
        "lines": [(row, layout.cells(row)) for row in listing.page],
        "may_edit": may_edit,
        "editable": may_edit and not found.retired,
        "chosen": chosen,
        "refusal": refusal,
        "may_replace": isinstance(refusal, WouldOverwrite),
        "differing": differing(listing.study_rows).count(),
        "threshold": queries.threshold_of(found.site),
        "guide_words": guide_words.guide_words(),
        "parameters": guide_words.by_parameter().items(),
        "codes": found.site.hazards.in_service().order_by("code").values_list("code")[:500],
    }
    return render(request, "registry/studies/study.html", context)


@require_POST
def save_cell(request: HttpRequest, pk: int) -> HttpResponse:
    """Takes the cell's `name`, its new `value`, and the value that was `seen` in it."""
    row: StudyRow = find_row(request, StudyRow.objects.all(), pk, Right.EDIT)
    if (name := request.POST.get("name", "")) not in CELLS:
        raise BadRequest
    texts = [request.POST.get(key, "").replace("\r\n", "\n") for key in ("value", "seen")]
    is_index = name.endswith("_index")
    value, seen = ((_number(text) if text else None) if is_index else text for text in texts)
    matrix = row.site.current_matrix().matrix
    try:
        row = studies.update_row(user_of(request), row, {name: value}, seen={name: seen})
    except studies.CellConflict as error:
        shown = WorksheetLayout(row.study.kind, matrix).shown(name, error.present) or "\N{EN DASH}"
        theirs = _("Theirs: {text}").format(text=shown)
        message = f"{error.problems[0].message} {theirs}"
        return JsonResponse({"error": message, "theirs": as_text(error.present)})
    except ServiceError as error:
        return JsonResponse({"error": " ".join(problem.message for problem in error.problems)})
    row = queries.classed_rows([row.site]).get(pk=pk)
    context = {"row": row, "matrix": matrix}
    return JsonResponse(
        {
            # All of them, since the class shown must be that of the terms shown.
            "cells": {cell: as_text(getattr(row, cell)) for cell in CELLS},
            "deviation": row.deviation,
            "version": row.version,
            "standing": render_to_string("registry/studies/standing.html", context),
        }
    )
