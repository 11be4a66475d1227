"""A saved scenario, and several side by side."""

from dataclasses import dataclass

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from registry.formatting.changes import describe_changes
from registry.models import State
from registry.models.explore import SavedScenario
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Right
from registry.services.explore import saved
from registry.services.explore.changes import describe_what_if, read_changes
from registry.services.explore.effects import OutcomeEffect
from registry.services.explore.saved import ScenarioStatus
from registry.services.explore.what_if import get_or_create_what_if
from registry.web.common.access import user_of
from registry.web.common.navigation import switch
from registry.web.hazards.hazard_page import HazardPage, hazard_view, render_tab

TAB = "web:hazard-what-if"


def whole_number(text: object) -> int:
    if not (str(text).isdecimal() and len(str(text)) < 10):
        raise Http404
    return int(str(text))


def find_scenario(page: HazardPage, scenario_id: object) -> SavedScenario:
    return get_object_or_404(page.hazard.saved_scenarios, pk=whole_number(scenario_id))


def scenario_url(scenario: SavedScenario) -> str:
    return reverse("web:hazard-scenario", args=[scenario.hazard.code, scenario.pk])


def starting_states() -> list[tuple[str, str]]:
    return [
        (State.CURRENT.value, _("From the current state")),
        (State.DESIGN.value, _("From the design")),
    ]


@hazard_view("GET")
def scenario(page: HazardPage, scenario_id: int) -> HttpResponse:
    row, user = find_scenario(page, scenario_id), user_of(page.request)
    status, problems = saved.scenario_status(row, page.revision)
    exploration = None
    if status != ScenarioStatus.NO_LONGER_APPLIES:
        exploration = saved.explore_saved(user, row)
    base, changes = page.hazard.revisions.get(number=row.revision_number), read_changes(row.changes)
    since = []
    if status in (ScenarioStatus.BOW_TIE_CHANGED, ScenarioStatus.NO_LONGER_APPLIES):
        since = describe_changes(base.document, page.document)
    query: dict[str, str | int] = {
        "try": get_or_create_what_if(user, page.hazard, changes, row.state).key
    }
    if not row.promoted_revision:
        query |= {"scenario": row.pk, "version": row.version}
    context = {
        "scenario": row,
        "standing": status,
        "problems": problems,
        "exploration": exploration,
        "sentences": exploration.sentences
        if exploration
        else describe_what_if(changes, base.document),
        "since": since,
        "what_if_url": f"{page.url(TAB)}?{urlencode(query)}",
    }
    effect = exploration.effect if exploration else None
    shown = row.version, effect and effect.version
    live = page.live(shown, busy=bool(effect and effect.pending))
    return render_tab(page, "registry/explore/scenario.html", context, live)


@hazard_view("POST", right=Right.EDIT)
def update(page: HazardPage, scenario_id: int) -> HttpResponse:
    row, posted = find_scenario(page, scenario_id), page.request.POST
    user, version = user_of(page.request), whole_number(posted.get("version"))
    try:
        if (button := posted.get("do")) == "confirm":
            saved.update_scenario(
                user,
                row,
                expected_version=version,
                changes=read_changes(row.changes),
                revision_number=whole_number(posted.get("revision")),
            )
        elif button in ("retire", "revive"):
            saved.update_scenario(user, row, expected_version=version, retired=button == "retire")
        else:
            raise BadRequest("Unknown button.")
    except (Conflict, Invalid) as error:
        messages.error(page.request, " ".join(problem.message for problem in error.problems))
    return redirect(scenario_url(row))


@dataclass(frozen=True)
class ComparisonCell:
    """`effect` is None where the scenario has no figures, or no such outcome on either side."""

    compared: saved.ComparedScenario
    effect: OutcomeEffect | None


@hazard_view("GET")
def comparison(page: HazardPage) -> HttpResponse:
    request = page.request
    ids = [whole_number(text) for text in request.GET.getlist("scenario")]
    state = request.GET.get("start") or State.CURRENT.value
    try:
        base, compared = saved.compare_scenarios(user_of(request), page.hazard, ids, state)
    except Invalid as error:
        messages.error(request, error.problems[0].message)
        return redirect(page.url(TAB))
    effects = [base.effect, *(c.exploration.effect for c in compared if c.exploration)]
    names = {one.code: one.name for effect in effects for one in effect.outcomes}
    columns = [
        {one.code: one for one in c.exploration.effect.outcomes} if c.exploration else {}
        for c in compared
    ]
    rows = [
        (
            name,
            base.effect.before.outcomes.get(code),
            [
                ComparisonCell(c, column.get(code))
                for c, column in zip(compared, columns, strict=True)
            ],
        )
        for code, name in names.items()
    ]
    context = {
        "exploration": base,
        "base": base.effect.before,
        "compared": compared,
        "rows": rows,
        "starts": switch(request, "start", starting_states(), state),
    }
    shown = [e.version for e in effects], [c.scenario.version for c in compared]
    live = page.live(shown, busy=any(e.pending for e in effects))
    return render_tab(page, "registry/explore/scenarios.html", context, live)
