"""The what-if tab. Its changes are named by the key in its address, so a link shares them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from registry import diagrams
from registry.models import State
from registry.models.explore import SavedScenario, WhatIf
from registry.presenters import drawing
from registry.services.base.errors import Invalid, ServiceError
from registry.services.explore import saved
from registry.services.explore.applying import apply_changes
from registry.services.explore.changes import Change, as_data, clash, describe_what_if, read_changes
from registry.services.explore.what_if import STATES, Exploration, explore, get_or_create_what_if
from registry.web.common.access import user_of
from registry.web.common.forms import show_problems
from registry.web.common.navigation import switch
from registry.web.explore.forms import CHANGE_FORMS, ChangeForm, ScenarioForm
from registry.web.explore.scenario_pages import (
    find_scenario,
    scenario_url,
    starting_states,
    whole_number,
)
from registry.web.hazards.hazard_page import HazardPage, hazard_view, render_tab


@dataclass
class WhatIfQuery:
    """The what-if that the query names. `editing` is the saved scenario it was opened from."""

    page: HazardPage

    @cached_property
    def stored(self) -> WhatIf | None:
        key = self.page.request.GET.get("try", "")
        if key and not key.isalnum():
            raise Http404
        return get_object_or_404(self.page.hazard.what_ifs, key=key) if key else None

    @cached_property
    def changes(self) -> list[Change]:
        return read_changes(self.stored.changes) if self.stored else []

    @cached_property
    def state(self) -> str:
        usual = self.stored.state if self.stored else State.CURRENT.value
        if (state := self.page.request.GET.get("start") or usual) not in STATES:
            raise BadRequest("Unknown state.")
        return state

    @cached_property
    def editing(self) -> SavedScenario | None:
        pk = self.page.request.GET.get("scenario")
        return find_scenario(self.page, pk) if pk and self.page.may_edit else None

    def get_exploration(self) -> Exploration:
        page = self.page
        user = user_of(page.request)
        return explore(user, page.hazard, self.changes, self.state, revision=page.revision)

    def redirect_with(self, changes: Sequence[Change]) -> HttpResponse:
        page = self.page
        query = {k: v for k in ("scenario", "version") if (v := page.request.GET.get(k))}
        query["try"] = get_or_create_what_if(
            user_of(page.request), page.hazard, changes, self.state
        ).key
        return redirect(f"{page.url('web:hazard-what-if')}?{urlencode(query)}")


@hazard_view("GET", "POST")
def what_if(page: HazardPage) -> HttpResponse:
    params, posted = WhatIfQuery(page), page.request.POST
    sent = posted.get("form")
    forms = [kind(posted if sent == kind.name else None, page.document) for kind in CHANGE_FORMS]
    initial = {"revision_number": page.revision.number}
    if params.editing:
        initial |= {key: getattr(params.editing, key) for key in ("name", "description")}
    save_form = ScenarioForm(posted if sent == "save" else None, initial=initial)
    if "drop" in posted:
        kept = [c for index, c in enumerate(params.changes) if str(index) != posted["drop"]]
        return params.redirect_with(kept)
    for form in forms:
        if form.is_valid() and (changes := _add_change(params, form, posted.get("do", ""))):
            return params.redirect_with(changes)
    if save_form.is_valid() and (scenario := _save(params, save_form)):
        messages.success(page.request, _("The scenario was saved."))
        return redirect(scenario_url(scenario))
    return _render_page(params, [form for form in forms if form.has_choices], save_form)


def _add_change(params: WhatIfQuery, form: ChangeForm, button: str) -> list[Change] | None:
    """A new change takes the place of any that it clashes with."""
    if button not in dict(form.buttons):
        raise BadRequest("Unknown button.")
    try:
        [new] = read_changes([form.change(button)])
        changes = read_changes(as_data([*(c for c in params.changes if not clash(c, new)), new]))
        apply_changes(params.page.document, changes)
    except Invalid as error:
        field = "value" if "value" in form.fields else None
        for problem in error.problems:
            form.add_error("pfd" if problem.path.endswith(".pfd") else field, problem.message)
        return None
    return changes


def _save(params: WhatIfQuery, form: ScenarioForm) -> SavedScenario | None:
    request = params.page.request
    user, details = user_of(request), form.cleaned_data | {"state": params.state}
    try:
        if params.editing and request.POST.get("do") == "update":
            expected = whole_number(request.GET.get("version"))
            return saved.update_scenario(
                user,
                params.editing,
                expected_version=expected,
                changes=params.changes,
                **details,
            )
        return saved.save_scenario(user, params.page.hazard, changes=params.changes, **details)
    except ServiceError as error:
        show_problems(form, error)
        return None


def _render_page(
    params: WhatIfQuery, forms: list[ChangeForm], save_form: ScenarioForm
) -> HttpResponse:
    page = params.page
    exploration, problems = None, []
    try:
        exploration = params.get_exploration()
    except Invalid as error:
        problems = [problem.message for problem in error.problems]
    scenarios = list(page.hazard.saved_scenarios.all())
    context = {
        "what_if": params,
        "sentences": describe_what_if(params.changes, page.document),
        "exploration": exploration,
        "problems": problems,
        "starts": switch(page.request, "start", starting_states(), params.state),
        "forms": forms,
        "open_form": page.request.POST.get("form") or forms[0].name,
        "save_form": save_form,
        "scenarios": lambda: [(s, saved.scenario_status(s, page.revision)[0]) for s in scenarios],
        "diagram": lambda: exploration and _viewer(params, exploration),
    }
    effect = exploration.effect if exploration else None
    shown = effect and effect.version, [(s.pk, s.version) for s in scenarios]
    live = page.live(shown, busy=bool(effect and effect.pending))
    return render_tab(page, "registry/explore/what_if.html", context, live)


def _viewer(params: WhatIfQuery, exploration: Exploration) -> SafeString:
    query = {
        "start": params.state,
        "try": params.stored.key if params.stored else "",
    }
    url = f"{params.page.url('web:hazard-what-if-diagram')}?{urlencode(query)}"
    name = f"{params.page.hazard.code}-what-if"
    return diagrams.viewer_html(drawing.draw_after(exploration, {}), url=url, name=name)


@hazard_view("GET")
def diagram(page: HazardPage) -> HttpResponse:
    try:
        exploration = WhatIfQuery(page).get_exploration()
        svg = drawing.draw_after(exploration, page.request.GET)
    except (Invalid, diagrams.OptionError) as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    return drawing.svg_response(svg, exploration.effect.after)
