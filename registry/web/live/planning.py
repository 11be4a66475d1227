"""The pages that answer planners. Each waits for a job, and draws itself again when it ends."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from registry.formatting.amounts import UNKNOWN, Amount
from registry.formatting.numbers import format_number
from registry.listing.paging import SHORT_PAGE_SIZE, get_page
from registry.matrix import Matrix
from registry.models import Hazard, Site
from registry.models.live import DueStatus, Impairment
from registry.models.live.targets import target_reference
from registry.services.base.errors import Conflict
from registry.services.base.permissions import Right, can
from registry.services.jobs.on_demand import JobState
from registry.services.live import budgets, questions, status
from registry.web.common.access import chosen_site, find_hazard, may_submit, user_of
from registry.web.common.fields import NumberField, reason_field
from registry.web.common.form_views import form_page, posted, submit
from registry.web.common.forms import catch_problems
from registry.web.common.navigation import switch
from registry.web.common.polling import job_live, plant_live
from registry.web.hazards.hazard_page import HazardPage, render_tab
from registry.web.live.chart import steps_svg
from registry.web.live.forms import PlanForm

PERIODS = {
    "7": gettext_lazy("Week"),
    "30": gettext_lazy("Month"),
    "90": gettext_lazy("Quarter"),
    "365": gettext_lazy("Year"),
    "1826": gettext_lazy("5 years"),
}
_TIMES = {"as_of", "start", "end", "at", "due_at"}


def _with_times(data: Any) -> Any:
    if isinstance(data, dict):
        return {
            key: datetime.fromisoformat(value) if key in _TIMES and value else _with_times(value)
            for key, value in data.items()
        }
    return [_with_times(entry) for entry in data] if isinstance(data, list) else data


def _job_context(state: JobState | None, site: Site) -> dict[str, Any]:
    """What each of these pages is given. `answer` is None until the job is done."""
    return {
        "state": state,
        "answer": _with_times(state.output) if state else None,
        "live": job_live(state),
        "matrix": site.current_matrix().matrix,
        "zone": site.time_zone,
    }


def _ask_or_refuse(site: Site, ask: Any) -> dict[str, Any]:
    try:
        return _job_context(ask(), site)
    except Conflict as error:
        return _job_context(None, site) | {"refusal": str(error)}


def _exposes_a_threat(plan: dict[str, Any]) -> bool:
    return any(
        hazard["threats_present"]
        or not all(threat["already"] for threat in hazard["unprotected_threats"])
        for hazard in plan["hazards"]
    )


def _verdict_style(plan: dict[str, Any]) -> str:
    if plan["within_budget"] is False or plan["intolerable"]:
        return "error"
    is_in_doubt = plan["within_budget"] is None or plan["already_booked"] or not plan["hazards"]
    return "warning" if is_in_doubt or _exposes_a_threat(plan) else "success"


@require_safe
def planner(request: HttpRequest) -> HttpResponse:
    user, (site, context) = user_of(request), chosen_site(request, Right.VIEW)
    asked = request.GET if "end" in request.GET else None
    form, state = PlanForm(asked, user, site, initial={"item": request.GET.get("item")}), None
    with timezone.override(site.time_zone):
        if form.is_valid():
            values = form.cleaned_data
            with catch_problems(form):
                state = questions.ask_plan(
                    user,
                    values["item"],
                    start=values["start"],
                    end=values["end"],
                    instead_of=filter(None, [values["instead_of"]]),
                )
        context |= _job_context(state, site) | {"form": form}
        if unchanged := context["live"].unchanged(request):
            return unchanged
        if answer := context["answer"]:
            rows = Impairment.objects.select_related("equipment", "barrier")
            context |= {
                "alongside": rows.filter(pk__in=answer["impairments"]),
                "assumed": rows.filter(pk__in=answer["assumed_restored"]),
                "items": [target_reference(target) for target in form.cleaned_data["item"]],
                "may_report": can(user, Right.REPORT, site),
                "exposed": _exposes_a_threat(answer),
                "verdict_style": _verdict_style(answer),
            }
        return render(request, "registry/live/planner.html", context)


@require_safe
def backlog(request: HttpRequest) -> HttpResponse:
    user, (site, context) = user_of(request), chosen_site(request, Right.VIEW)
    context |= _ask_or_refuse(site, lambda: questions.ask_backlog(user, site))
    context["may_report"] = can(user, Right.REPORT, site)
    untested = status.schedule(DueStatus.NO_RECORD).filter(site=site)
    context["untested"] = status.once_per_tag(untested).count()
    return context["live"].unchanged(request) or render(
        request, "registry/live/backlog.html", context
    )


def _over_time(request: HttpRequest, site: Site, hazard: Hazard | None) -> dict[str, Any]:
    days = request.GET.get("days") or str(questions.DEFAULT_PERIOD_DAYS)
    if days not in PERIODS:
        raise BadRequest("Unknown period.")
    user = user_of(request)
    context = _ask_or_refuse(
        site, lambda: questions.ask_risk_over_time(user, site, hazard=hazard, days=int(days))
    )
    context["periods"] = switch(request, "days", PERIODS.items(), days)
    if (answer := context["answer"]) and answer["steps"]:
        harms = [harm for step in answer["steps"] for harm in step["harm"]]
        for rows, key in ((harms, "frequency"), (answer["added_harm"], "added_events")):
            for row in (row for row in rows if row["at_least"]):
                row[key] = (Amount.from_data(row[key]) + UNKNOWN).data()
        with timezone.override(site.time_zone):
            context["chart"] = steps_svg(answer["steps"], answer["end"], context["matrix"])
        levels = {harm["severity"] for harm in harms if harm["frequency"]["value"] != 0}
        context["levels"] = list(
            dict.fromkeys(h["severity"] for h in harms if h["severity"] in levels)
        )
        context["page"] = get_page(request, answer["steps"][::-1], SHORT_PAGE_SIZE)
    return context


@require_safe
def risk_over_time(request: HttpRequest) -> HttpResponse:
    site, context = chosen_site(request, Right.VIEW)
    context |= _over_time(request, site, None)
    return context["live"].unchanged(request) or render(
        request, "registry/live/risk_over_time.html", context
    )


@require_safe
def hazard_over_time(request: HttpRequest, code: str) -> HttpResponse:
    page = HazardPage(request, find_hazard(request, code))
    context = _over_time(request, page.hazard.site, page.hazard)
    job = context.pop("live")
    live = page.live(job.shown, job.busy)
    return render_tab(page, "registry/live/hazard_over_time.html", context, live)


@require_safe
def hazard_status(request: HttpRequest, code: str) -> HttpResponse:
    page = HazardPage(request, find_hazard(request, code))
    hazard, site = page.hazard, page.hazard.site
    rows = Impairment.objects.open().of_hazard(hazard.code)
    live = page.live(plant_live([site], rows.overrun().count()).shown)
    context = {
        "impairments": rows.for_listing(),
        "matrices": {site.pk: page.matrix},
        "due": hazard.tested_events.select_related("site", "equipment").order_by("due_at", "code"),
        "reporting": {site.pk} if can(user_of(request), Right.REPORT, site) else set(),
    }
    return render_tab(page, "registry/live/hazard_status.html", context, live)


def _budget_form(request: HttpRequest, site: Site, matrix: Matrix) -> forms.Form:
    form, defaults = forms.Form(posted(request)), budgets.default_budget(matrix)
    for level in reversed(matrix.severities):
        form.fields[f"limits.{level.code}"] = NumberField(
            label=_(level.label),
            initial=site.risk_budget.get(level.code),
            help_text=_("If empty: {number}, from the risk matrix.").format(
                number=format_number(defaults[level.code])
            ),
        )
    form.fields["reason"] = reason_field(label=_("Reason (optional)"))
    return form


@form_page
def risk_budget(request: HttpRequest) -> HttpResponse:
    user, (site, context) = user_of(request), chosen_site(request, Right.VIEW)
    matrix, may_change = site.current_matrix().matrix, may_submit(request, Right.CONFIGURE, site)
    form = _budget_form(request, site, matrix)

    def save(reason: str, **values: float | None) -> None:
        limits = {k.removeprefix("limits."): v for k, v in values.items() if v is not None}
        budgets.set_budget(user, site, limits, reason=reason)

    limits = reversed(budgets.budget_of(site, matrix).items())
    context |= {"form": form, "matrix": matrix, "limits": list(limits), "may_change": may_change}
    return submit(request, form, save, request.get_full_path()) or render(
        request, "registry/live/budget.html", context
    )
