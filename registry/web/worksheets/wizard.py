"""Importing worksheets: choose the files, check the preview, store."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

from registry import diagrams
from registry.exchange.worksheets.options import Options
from registry.listing.paging import PAGE_SIZE, SHORT_PAGE_SIZE, KeyPaginator, get_page
from registry.models import User
from registry.models.worksheets import ImportStatus, SavedMapping, SheetImport
from registry.services.base.errors import Forbidden, ServiceError, Stale
from registry.services.base.permissions import Right
from registry.services.jobs import cancel_job
from registry.services.worksheets import importing, mappings
from registry.services.worksheets.background import progress_of
from registry.services.worksheets.summary import remarks_in
from registry.web.common.access import find_row, may_submit, require_sites, user_of
from registry.web.common.form_views import form_page
from registry.web.common.forms import catch_problems, show_problems
from registry.web.worksheets.forms import FilesForm, SettingsForm
from solver import Source, parse_document

KINDS = {
    "hazop": gettext_lazy("HAZOP"),
    "what_if": gettext_lazy("What-if"),
    "fmea": gettext_lazy("FMEA"),
    "lopa": gettext_lazy("LOPA"),
    "bowtie": gettext_lazy("Bow-tie table"),
    "register": gettext_lazy("Risk register"),
    "equipment": gettext_lazy("Equipment and failure data"),
}
_QUESTIONS = ("decimal", "dates", "conflicts", "unreadable", "encoding", "header_row", "prefix")
_PERMISSIONS = ("replace", "update_shared")


@form_page
def start(request: HttpRequest) -> HttpResponse:
    sites = require_sites(request, Right.EDIT)
    posted = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
    form = FilesForm(sites, **posted)
    if form.is_valid():
        values = form.cleaned_data
        options = Options.model_validate(values["mapping"].options if values["mapping"] else {})
        with catch_problems(form):
            place = {"site": values.get("site"), "area": values["area"]}
            return open_wizard(request, values["sources"], options, **place)
    imports = SheetImport.objects.filter(site__in=sites).select_related("site", "created_by")
    imports = imports.defer("summary").order_by("-id")
    context = {
        "form": form,
        "page": get_page(request, imports, SHORT_PAGE_SIZE),
        "mappings": SavedMapping.objects.filter(site__in=sites).select_related("site"),
        "many_sites": len(sites) > 1,
    }
    return render(request, "registry/worksheets/start.html", context)


def open_wizard(
    request: HttpRequest, sources: list[Source], options: Options | None = None, **settings: Any
) -> HttpResponse:
    row = importing.start_import(user_of(request), sources, options or Options(), **settings)
    url = reverse("web:worksheet-review", args=[row.pk])
    return HttpResponseClientRedirect(url) if HtmxDetails(request) else redirect(url)


@form_page
def review(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row = find_row(request, SheetImport.objects.select_related("site", "job"), pk)
    may_edit = may_submit(request, Right.EDIT, row.site)
    context: dict[str, Any] = {"row": row, "may_edit": may_edit}
    if row.status == ImportStatus.WORKING:
        if request.method == "POST" and "cancel" in request.POST and row.job:
            _call_service(request, lambda: cancel_job(user, row.job))
            return redirect(request.path)
        context["percent"] = int(progress_of(row) * 100)
        context["storing"] = row.job and row.job.payload["store"]
        return render(request, "registry/worksheets/working.html", context)
    if HtmxDetails(request):
        return HttpResponseClientRefresh()
    is_draft = row.status in (ImportStatus.PREVIEWED, ImportStatus.REFUSED)
    form = SettingsForm(row, **({"data": request.POST} if request.method == "POST" else {}))
    if form.is_bound and (answer := _handle_post(request, user, row, form)):
        return answer
    context |= _report(request, row) | {"form": form, "is_draft": is_draft}
    asked = set(row.summary.get("open_options", ()))
    context["asked"] = [form[name] for name in (*_QUESTIONS, *_PERMISSIONS) if name in asked]
    context["others"] = [form[name] for name in _QUESTIONS if name not in asked]
    context["permissions"] = [form[name] for name in _PERMISSIONS if name not in asked]
    context["layouts"] = [(one, KINDS.get(one.tables[0]["kind"])) for one in form.layouts]
    context["editable"] = is_draft and may_edit
    return render(request, "registry/worksheets/review.html", context)


def _call_service(request: HttpRequest, act: Any) -> None:
    try:
        act()
    except Forbidden as error:
        raise PermissionDenied from error
    except ServiceError as error:
        messages.error(request, str(error))


def _handle_post(
    request: HttpRequest, user: User, row: SheetImport, form: SettingsForm
) -> HttpResponse | None:
    if "discard" in request.POST:
        _call_service(request, lambda: importing.discard_import(user, row))
        return redirect("web:worksheet-import")
    if request.POST.get("version") != str(row.version):
        # The form's columns and levels are numbered as an earlier preview had them.
        messages.error(request, str(Stale(row.version)))
        return redirect(request.path)
    if not form.is_valid():
        return None
    values = form.cleaned_data
    try:
        options = form.options()
        if name := values["mapping_name"]:
            mappings.save_mapping(user, row.site, name, options)
            messages.success(request, _("Saved the mapping {name}.").format(name=name))
        if "store" in request.POST and not form.changes_preview():
            importing.store_import(user, row, version=values["version"], reason=values["reason"])
        else:
            importing.change_import(user, row, options, **form.settings())
            if "store" in request.POST:
                text = _("Nothing is stored yet: your changes gave a new preview. Check it first.")
                messages.warning(request, text)
    except ServiceError as error:
        show_problems(form, error)
        return None
    return redirect(request.path)


def _report(request: HttpRequest, row: SheetImport) -> dict[str, Any]:
    summary, query = row.summary, request.GET
    hazards = sorted(summary.get("hazards", ()), key=lambda one: one["change"] != "revised")
    page = KeyPaginator(hazards, SHORT_PAGE_SIZE).get_page(query.get("page"))
    drawn = [hazard for hazard in page if "document" in hazard]
    shown = next((h for h in drawn if h["code"] == query.get("show")), drawn[0] if drawn else None)
    lists = {}
    for name in ("notes", "unused"):
        list_page = KeyPaginator(summary.get(name, []), PAGE_SIZE).get_page(query.get(name))
        lists[name] = {"page": list_page, "remarks": remarks_in(list_page), "parameter": name}
    return {
        "summary": summary,
        "counts": summary.get("counts", {}),
        "problems": [*summary.get("problems", ()), *summary.get("conflicts", ())],
        "files": list(row.files.order_by("id").values_list("name", flat=True)),
        "page": page,
        "shown": shown,
        "diagram": shown and _diagram(shown["document"]),
        **lists,
    }


def _diagram(data: dict[str, Any]) -> SafeString:
    return mark_safe(diagrams.bowtie_svg(parse_document(data, check=False)))


@require_POST
def delete_mapping(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row = find_row(request, SavedMapping.objects.all(), pk)
    _call_service(request, lambda: mappings.delete_mapping(user, row))
    return redirect("web:worksheet-import")
