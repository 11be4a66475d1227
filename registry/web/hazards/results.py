"""The tabs that show a hazard's result."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.formatting.names import Names
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import Right
from registry.services.core.assessments import solve_again
from registry.web.common.access import find_hazard, user_of
from registry.web.common.capped import MAX_ROWS, Capped
from registry.web.common.navigation import switch
from registry.web.hazards import drawing, tables
from registry.web.hazards.hazard_page import HazardPage, hazard_tab, render_tab
from registry.web.hazards.outcomes import outcome_rows, target_summary
from registry.web.hazards.targets import chosen_target
from solver.document import Barrier, Event, Threat
from solver.result import Importance

HIGHLIGHTS = 5


@hazard_tab
def overview(page: HazardPage) -> HttpResponse:
    outcomes = outcome_rows(page)
    context: dict[str, Any] = {
        "outcomes": Capped(outcomes[:MAX_ROWS], len(outcomes)),
        "targets": target_summary(outcomes),
        "diagram": drawing.viewer(page),
    }
    if result := page.result:
        worst = next((row for row in outcomes if row.outcome.harmful), None)
        target = worst.result if worst and worst.result else result["top"]
        failures = [entry for entry in target["importance"] if _is_failure(entry, page.names)]
        context |= {
            "worst": worst,
            "target": target,
            "target_code": worst.outcome.code if worst else "",
            "target_name": worst.outcome.name if worst else page.document.top_event,
            "warnings": tables.warning_rows(result, page.names, limit=3),
            "importance": tables.importance_rows(failures, page.names, limit=HIGHLIGHTS),
            "cut_sets": "cut_sets" in target
            and tables.cut_set_rows(target, page.names, limit=HIGHLIGHTS),
        }
    return render_tab(page, "registry/hazard/overview.html", context)


def _is_failure(entry: Importance, names: Names) -> bool:
    """Something that could be made more reliable: no threat, condition or whole fault tree."""
    item = names.items.get(entry["code"])
    if isinstance(item, Barrier):
        return item.pfd is not None
    is_condition = isinstance(item, Event) and item.kind == "condition"
    return entry["kind"] == "event" and not is_condition and not isinstance(item, Threat)


@hazard_tab
def barriers(page: HazardPage) -> HttpResponse:
    context = {
        "threats": tables.threat_rows(page.document, page.result, page.names),
        "barriers": tables.barrier_rows(page.document, page.result, page.names),
        "events": tables.event_rows(page.document),
        "functions": tables.safety_function_rows(page.result, page.names),
    }
    _add_plant_facts(page, context["barriers"], context["events"])
    for row in context["threats"].rows:
        for barrier in row["barriers"].rows:
            barrier["status"] = page.statuses.get(barrier["code"])
    return render_tab(page, "registry/hazard/barriers.html", context)


def _add_plant_facts(page: HazardPage, barriers: Capped, events: Capped) -> None:
    """Each row's state now, and the ids for its links."""
    ids = dict(page.hazard.barrier_uses.values_list("barrier__code", "barrier"))
    tags = dict(page.hazard.equipment_uses.values_list("code", "equipment"))
    designed = tables.by_code(page.design_result["barriers"] if page.design_result else [])
    for row in (*barriers.rows, *events.rows):
        code = (row.get("barrier") or row["event"]).code
        row.update(id=ids.get(code), equipment_id=tags.get(code), status=page.statuses.get(code))
        row["design"] = designed.get(code) if row["status"] else None


@hazard_tab
def sequences(page: HazardPage) -> HttpResponse:
    rows = page.result and tables.sequence_rows(page.result, page.names)
    return render_tab(page, "registry/hazard/sequences.html", {"sequences": rows})


@hazard_tab
def cut_sets(page: HazardPage) -> HttpResponse:
    choice = chosen_target(page)
    context: dict[str, Any] = {"choice": choice}
    if page.result and "cut_sets" in (target := choice.part_of(page.result)):
        context |= {
            "target": target,
            "cut_sets": tables.cut_set_rows(target, page.names),
            "orders": tables.order_rows(target["cut_sets"]),
            "approximations": tables.approximation_rows(target, page.result["basis"]),
        }
    return render_tab(page, "registry/hazard/cut_sets.html", context)


@hazard_tab
def importance(page: HazardPage) -> HttpResponse:
    choice = chosen_target(page)
    measure = page.request.GET.get("by", "")
    if measure not in tables.IMPORTANCE_MEASURES:
        measure = tables.IMPORTANCE_MEASURES[0]
    labels = (
        _("Fussell-Vesely"),
        _("Birnbaum"),
        _("RAW"),
        _("RRW"),
        _("Cut set share"),
        _("Structural"),
    )
    columns = zip(tables.IMPORTANCE_MEASURES, labels, strict=True)
    context: dict[str, Any] = {
        "choice": choice,
        "measures": switch(page.request, "by", columns, measure),
    }
    if page.result:
        entries = choice.part_of(page.result)["importance"]
        for key, wanted in (("barriers", True), ("events", False)):
            chosen = [entry for entry in entries if (entry["kind"] == "barrier") == wanted]
            context[key] = tables.importance_rows(chosen, page.names, measure)
    return render_tab(page, "registry/hazard/importance.html", context)


@hazard_tab
def warnings(page: HazardPage) -> HttpResponse:
    context = {}
    if page.result:
        context = {
            "warnings": tables.warning_rows(page.result, page.names),
            "independence": tables.independence_rows(page.result, page.document, page.names),
        }
    return render_tab(page, "registry/hazard/warnings.html", context)


@require_POST
def solve(request: HttpRequest, code: str) -> HttpResponse:
    try:
        solve_again(user_of(request), find_hazard(request, code, Right.EDIT))
    except ServiceError as error:
        messages.error(request, str(error))
    return redirect("web:hazard", code)
