"""The editor's page: for a new hazard, a stored one, or a copy of one."""

import json
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render, resolve_url
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_safe

from registry.diagrams.views import view_names
from registry.matrix import Matrix
from registry.models import Hazard, Site
from registry.services.base.permissions import Right, sites_for
from registry.services.editor import drafts
from registry.services.editor.data import Data, listed_items
from registry.web.common.access import find_hazard, user_of
from registry.web.editor import labels, texts
from solver.document import FORMAT
from solver.fields import DISTRIBUTION_KEYS

CALLS = ("draw", "solve", "keep", "shared", "tree", "review", "merge", "save")
_MAX_TAGS = 2000


@require_safe
@ensure_csrf_cookie
def new(request: HttpRequest) -> HttpResponse:
    sites = list(sites_for(user_of(request), Right.EDIT).order_by("-is_default", "code"))
    if not sites:
        raise PermissionDenied
    wanted = request.GET.get("site") or sites[0].code
    if not (site := next((each for each in sites if each.code == wanted), None)):
        raise Http404
    document = {"format": FORMAT, "code": "", "name": "", "top_event": "", "threats": []}
    page = {"heading": _("New hazard"), "sites": sites, "back": reverse("web:register")}
    return _editor(request, site, None, f"new:{site.pk}", document, page)


@require_safe
@ensure_csrf_cookie
def edit(request: HttpRequest, code: str) -> HttpResponse:
    hazard = find_hazard(request, code, Right.EDIT)
    page = {
        "heading": _("Edit {code}").format(code=code),
        "back": reverse("web:hazard", args=[code]),
    }
    return _editor(request, hazard.site, hazard, f"edit:{hazard.pk}", hazard.revision.data, page)


@require_safe
@ensure_csrf_cookie
def copy(request: HttpRequest, code: str) -> HttpResponse:
    source = find_hazard(request, code, Right.EDIT)
    name = _("{name} (copy)").format(name=source.name)
    page = {
        "heading": _("Copy of {code}").format(code=code),
        "back": reverse("web:hazard", args=[code]),
        "is_copy": True,
    }
    document = source.revision.data | {"code": "", "name": name}
    return _editor(request, source.site, None, f"copy:{source.pk}", document, page)


def _editor(
    request: HttpRequest,
    site: Site,
    hazard: Hazard | None,
    slot: str,
    document: Data,
    page: dict[str, Any],
) -> HttpResponse:
    user = user_of(request)
    draft = drafts.find_draft(user, slot)
    shared = {c: entry for c, entry in listed_items(document).items() if entry[1].get("shared")}
    setup = {
        "who": {"user": user.pk, "site": site.pk, "hazard": hazard and hazard.pk, "slot": slot},
        "start": {
            "document": document,
            "revision": hazard.revision_number if hazard else 0,
            "taken": {} if hazard else shared,
        },
        "draft": draft and json.loads(draft.text),
        "version": draft.version if draft else 0,
        "draftWindow": draft and draft.window,
        "urls": {name: reverse(f"web:editor-{name}") for name in CALLS},
        "signIn": resolve_url(settings.LOGIN_URL),
        "csrfCookie": settings.CSRF_COOKIE_NAME,
        "areas": list(site.areas.filter(retired=False).values_list("pk", "name")),
        "matrix": _matrix_terms(site.current_matrix().matrix),
        "distributions": DISTRIBUTION_KEYS,
        "labels": labels.LABELS,
        "hints": labels.HINTS,
        "choices": labels.CHOICES,
        "text": texts.TEXTS,
        "short": texts.SHORT_TEXTS,
    }
    tags = site.equipment.order_by("tag").values_list("tag", flat=True)[:_MAX_TAGS]
    context = {**page, "setup": setup, "site": site, "views": view_names(), "tags": tags}
    return render(request, "registry/editor/page.html", context)


def _matrix_terms(matrix: Matrix) -> dict[str, Any]:
    def levels(category: str) -> list[tuple[str, str]]:
        meanings = ((level, level.descriptions.get(category)) for level in matrix.severities)
        return [
            (s.code, f"{_(s.label)}: {_(text)}" if text else _(s.label)) for s, text in meanings
        ]

    return {
        "categories": [(each.code, _(each.label), levels(each.code)) for each in matrix.categories],
        "likelihoods": [(each.code, _(each.label)) for each in matrix.likelihoods],
    }
