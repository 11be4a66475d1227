"""Creating and replacing hazards from files, all or none."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from registry.exchange.detection import is_worksheet
from registry.models import Hazard, HazardStatus, Revision, User
from registry.services.base.errors import Conflict, ServiceError, SharedConflict, Stale
from registry.services.base.permissions import Right
from registry.services.core.hazards import import_hazards, replace_document
from registry.services.core.revisions import SaveResult
from registry.text import to_json
from registry.web.common.access import find_hazard, require_sites, user_of
from registry.web.common.form_views import form_page
from registry.web.common.forms import catch_problems
from registry.web.hazards.upload_forms import FilesForm, ReplaceForm, UploadForm
from registry.web.worksheets.wizard import open_wizard
from solver.source import encoding_notes

MAX_DIFFERENCES = 50


class NewerRevisionError(Exception):
    """Someone saved these revisions after the form was opened."""

    def __init__(self, revisions: list[Revision]) -> None:
        self.revisions = revisions


@form_page
def upload(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = require_sites(request, Right.EDIT)
    form = UploadForm(sites, **_posted(request))
    if form.is_valid() and all(map(is_worksheet, form.cleaned_data["sources"])):
        values = form.cleaned_data
        chosen = {key: values.get(key) for key in ("site", "area", "reason")}
        with catch_problems(form):
            status = values["status"] or HazardStatus.ACTIVE
            return open_wizard(request, values["sources"], hazard_status=status, **chosen)
    return _respond(request, form, lambda: _import(user, form), {})


@form_page
def replace(request: HttpRequest, code: str) -> HttpResponse:
    hazard = find_hazard(request, code, Right.EDIT)
    form = ReplaceForm(initial={"revision": hazard.revision_number}, **_posted(request))
    user = user_of(request)
    return _respond(request, form, lambda: _replace(user, hazard, form), {"hazard": hazard})


def _posted(request: HttpRequest) -> dict[str, Any]:
    return {"data": request.POST.copy(), "files": request.FILES} if request.method == "POST" else {}


def _import(user: User, form: UploadForm) -> list[SaveResult]:
    values, documents = form.cleaned_data, form.documents()
    with transaction.atomic():
        saved = import_hazards(
            user,
            documents,
            site=values.get("site"),
            area=values["area"],
            status=values["status"] or HazardStatus.ACTIVE,
            reason=values["reason"],
            replace=values["replace"],
            update_shared=values["update_shared"],
        )
        # Checked afterwards, under the locks that the import holds. Raising undoes it.
        replaced = [
            entry.hazard.revisions.get(number=entry.hazard.revision_number - 1)
            for entry in saved[: len(documents)]
            if entry.change == "revised"
        ]
        if newer := [each for each in replaced if each.created_at > values["opened_at"]]:
            _acknowledge(form, "opened_at", timezone.now().isoformat())
            raise NewerRevisionError(newer)
    return saved


def _replace(user: User, hazard: Hazard, form: ReplaceForm) -> list[SaveResult]:
    values, documents = form.cleaned_data, form.documents()
    matching = [document for document in documents if document.code == hazard.code]
    if len(documents) != 1 or not matching:
        message = _(
            "The files must hold the hazard {code} and no other, but they hold: {found}. "
            "Use Upload for new hazards, or for several at once."
        ).format(code=hazard.code, found=", ".join(document.code for document in documents[:10]))
        form.add_error("sources", message)
        return []
    try:
        return replace_document(
            user,
            hazard,
            matching[0],
            expected_revision=values["revision"],
            reason=values["reason"],
            update_shared=values["update_shared"],
        )
    except Stale:
        newer = list(hazard.revisions.order_by("-number")[:1])
        _acknowledge(form, "revision", str(newer[0].number))
        raise NewerRevisionError(newer) from None


def _acknowledge(form: FilesForm, field: str, value: str) -> None:
    """The page now shows the newer revision, so sending the form again knowingly replaces it."""
    form.data[field] = value  # type: ignore[index]


def _respond(
    request: HttpRequest,
    form: FilesForm,
    store: Callable[[], list[SaveResult]],
    context: dict[str, Any],
) -> HttpResponse:
    # A file that is to be corrected must be chosen again: browsers refuse to send a changed one.
    keep_files = False
    try:
        if form.is_valid() and (saved := store()):
            for note in encoding_notes(form.cleaned_data["sources"]):
                messages.warning(request, str(note))
            return _redirect_after_save(request, saved)
        keep_files = form.is_bound and "sources" not in form.errors
    except NewerRevisionError as overtaken:
        context["overtaken"], keep_files = overtaken.revisions, True
    except SharedConflict as conflict:
        context["conflict"], keep_files = _conflict_context(conflict), True
    except Conflict as conflict:
        context["problems"], context["taken"], keep_files = conflict.problems, True, True
    except ServiceError as error:
        context["problems"] = form.with_file_names(error.problems)
    context |= {
        "form": form,
        "keep": keep_files,
        "max_bytes": settings.MAX_REQUEST_BYTES,
        "max_files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
    }
    return render(request, "registry/upload.html", context)


def _conflict_context(conflict: SharedConflict) -> dict[str, Any]:
    def written(value: object) -> str:
        return _("not given") if value is None else to_json(value)

    rows = [
        (difference.code, difference.field, written(difference.stored), written(difference.given))
        for difference in conflict.differences[:MAX_DIFFERENCES]
    ]
    return {
        "rows": rows,
        "left_out": len(conflict.differences) - len(rows),
        "hazards": conflict.hazards,
    }


def _redirect_after_save(request: HttpRequest, saved: list[SaveResult]) -> HttpResponse:
    def codes(change: str) -> dict[str, Any]:
        found = [entry.hazard.code for entry in saved if entry.change == change]
        return {"count": len(found), "codes": ", ".join(found[:10]) + ", …" * (len(found) > 10)}

    created, revised, unchanged = codes("created"), codes("revised"), codes("unchanged")
    if count := created["count"]:
        text = ngettext("Created {codes}.", "Created {count} hazards: {codes}.", count)
        messages.success(request, text.format(**created))
    if count := revised["count"]:
        text = ngettext("Revised {codes}.", "Revised {count} hazards: {codes}.", count)
        messages.success(request, text.format(**revised))
    if unchanged["count"]:
        messages.info(request, _("Already stored, with no change: {codes}.").format(**unchanged))
    url = reverse("web:hazard", args=[saved[0].hazard.code])
    if len(saved) > 1:
        url = reverse("web:register")
    return HttpResponseClientRedirect(url) if HtmxDetails(request) else redirect(url)
