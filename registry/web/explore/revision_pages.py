"""Comparing revisions, and making a new one out of an old one or a scenario."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from registry.formatting.names import Names
from registry.services.base.errors import Conflict
from registry.services.base.permissions import Right
from registry.services.core.catalogue import Catalogue
from registry.services.core.revisions import SaveResult
from registry.services.explore import adopting
from registry.services.explore.adopting import Preview
from registry.text import digest
from registry.web.common.access import user_of
from registry.web.common.forms import catch_problems
from registry.web.common.navigation import switch
from registry.web.explore.forms import AdoptionForm, RevisionsForm
from registry.web.explore.scenario_pages import find_scenario, scenario_url, whole_number
from registry.web.hazards.hazard_page import HazardPage, hazard_view, render_tab
from solver.document import Document

HISTORY = "web:hazard-history"


@hazard_view("GET")
def comparison(page: HazardPage) -> HttpResponse:
    form = RevisionsForm(page.request.GET, page.hazard)
    if not form.is_valid():
        raise Http404
    old, new = (page.hazard.revisions.get(number=form.cleaned_data[key]) for key in ("from", "to"))
    compared = adopting.compare(user_of(page.request), page.hazard, old.document, new.document)
    context = {"form": form, "old": old, "new": new, "sides": [old, new], "comparison": compared}
    effect = compared.effect
    live = page.live(effect.version, busy=effect.pending)
    return render_tab(page, "registry/explore/revisions.html", context, live)


@hazard_view("GET", "POST", right=Right.EDIT)
def restore(page: HazardPage, number: int) -> HttpResponse:
    revision = get_object_or_404(page.hazard.revisions, number=whole_number(number))
    shared: adopting.SharedChoice = (
        "restore" if page.request.GET.get("shared") == "restore" else "keep"
    )
    differing = adopting.differing_codes(Catalogue(page.hazard.site), revision.document)
    choices = [("keep", _("Keep them as they are today")), ("restore", _("Restore them too"))]

    def save(values: dict[str, Any]) -> list[SaveResult]:
        return adopting.restore_revision(
            user_of(page.request),
            revision,
            expected_revision=values["expected_revision"],
            reason=values["reason"],
            shared=shared,
        )

    context = {
        "heading": _("Restore revision {number}").format(number=revision.number),
        "button": _("Restore as a new revision"),
        "back": page.url(HISTORY),
        "differing": Names(revision.document).value("members", differing),
        "shared_choices": switch(page.request, "shared", choices, shared),
    }
    return _confirm(page, lambda: adopting.restored_document(revision, shared), save, context)


@hazard_view("GET", "POST", right=Right.EDIT)
def promote(page: HazardPage, scenario_id: int) -> HttpResponse:
    scenario = find_scenario(page, scenario_id)

    def save(values: dict[str, Any]) -> list[SaveResult]:
        return adopting.promote_scenario(
            user_of(page.request),
            scenario,
            expected_revision=values["expected_revision"],
            expected_version=scenario.version,
            reason=values["reason"],
            update_shared=values.get("update_shared", False),
        )

    context = {
        "heading": _("Promote “{name}” to a revision").format(name=scenario.name),
        "button": _("Save as a new revision"),
        "back": scenario_url(scenario),
        "scenario": scenario,
    }
    return _confirm(
        page, lambda: adopting.promoted_document(scenario, page.revision), save, context
    )


def _confirm(
    page: HazardPage,
    document: Callable[[], Document],
    save: Callable[[dict[str, Any]], list[SaveResult]],
    context: dict[str, Any],
) -> HttpResponse:
    """Save only what the preview showed. If anything has changed since, show it again."""
    request = page.request
    try:
        preview = adopting.preview(user_of(request), page.hazard, page.revision, document())
    except Conflict as error:
        refusals = [problem.message for problem in error.problems]
        live = page.live(refusals, busy=False)
        return render_tab(
            page, "registry/explore/adopt.html", context | {"refusals": refusals}, live
        )
    on_screen = {"expected_revision": str(page.revision.number), "seen": _fingerprint(preview)}
    posted = request.POST.copy() if request.method == "POST" else None
    moved = posted is not None and any(posted.get(k) != v for k, v in on_screen.items())
    if posted is not None:
        posted.update(on_screen)
    form = AdoptionForm(posted, initial=on_screen)
    if not preview.shared:
        del form.fields["update_shared"]
    if moved:
        form.add_error(None, _("Something changed while you were reading. Check this page again."))
    if form.is_valid():
        with catch_problems(form):
            saved = save(form.cleaned_data)
            messages.success(request, _saved_message(saved))
            return redirect(page.url(HISTORY))
    effects = [preview.comparison.effect, *(effect for _other, effect in preview.others if effect)]
    shown = [effect.version for effect in effects]
    context |= {"preview": preview, "comparison": preview.comparison, "form": form}
    live = page.live(shown, busy=any(e.pending for e in effects))
    return render_tab(page, "registry/explore/adopt.html", context, live)


def _fingerprint(preview: Preview) -> str:
    others = [(other.code, other.revision_number) for other, _effect in preview.others]
    return digest([preview.comparison.after.to_data(), others])


def _saved_message(saved: list[SaveResult]) -> str:
    message = _("Saved as revision {number}.").format(number=saved[0].hazard.revision_number)
    if others := ", ".join(one.hazard.code for one in saved[1:]):
        message += " " + _("Also revised, through shared items: {codes}.").format(codes=others)
    return message
