"""The Monte Carlo tab: start a run, follow it, cancel it, read it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from registry.models import Job
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import Right
from registry.services.core import uncertainty as service
from registry.services.jobs import cancel_job
from registry.web.common.access import find_hazard, user_of
from registry.web.common.capped import MAX_ROWS, Capped
from registry.web.common.form_views import form_page
from registry.web.common.polling import job_live
from registry.web.hazards import charts, tables
from registry.web.hazards.hazard_page import HazardPage, render_tab
from registry.web.hazards.targets import chosen_target
from solver.result import Uncertainty

MAX_SWINGS = 15


class RunForm(forms.Form):
    trials = forms.IntegerField(
        label=_("Trials"),
        initial=service.DEFAULT_TRIALS,
        min_value=service.MIN_TRIALS,
        max_value=service.MAX_TRIALS,
    )
    seed = forms.IntegerField(label=_("Seed"), initial=0, min_value=0, max_value=service.MAX_SEED)


@form_page
def uncertainty(request: HttpRequest, code: str) -> HttpResponse:
    posted = request.method == "POST"
    page = HazardPage(request, find_hazard(request, code, Right.EDIT if posted else Right.VIEW))
    state = service.latest_uncertainty(page.hazard)
    form = RunForm(request.POST if posted else None, initial=state.job.payload if state else None)
    if form.is_valid():
        try:
            service.start_uncertainty(user_of(request), page.hazard, **form.cleaned_data)
        except ServiceError as error:
            form.add_error(None, str(error))
        else:
            return redirect(request.get_full_path())

    progress = job_live(state)
    live = page.live(progress.shown, progress.busy)
    if unchanged := live.unchanged(request):
        return unchanged
    context: dict[str, Any] = {
        "form": form,
        "state": state,
        "outdated": not state and page.hazard.jobs.filter(kind=service.UNCERTAINTY).exists(),
    }
    if state and state.done:
        context |= _findings(page, state.output)
    return render_tab(page, "registry/hazard/uncertainty.html", context, live)


def _findings(page: HazardPage, run: Uncertainty) -> dict[str, Any]:
    spreads = {"": run["top"]} | {entry["code"]: entry["spread"] for entry in run["outcomes"]}
    with_target = (o.code for o in page.document.outcomes if o.target_frequency)
    choice = chosen_target(page, default=next(with_target, ""))
    rows = [
        {"code": code, "name": page.names.of(code) or page.document.top_event, "spread": spread}
        for code, spread in spreads.items()
    ]
    context: dict[str, Any] = {
        "run": run,
        "choice": choice,
        "spreads": Capped(rows[:MAX_ROWS], len(rows)),
        "warnings": tables.warning_rows(run, page.names),
    }
    if spread := spreads.get(choice.code):
        swings = spread["tornado"][:MAX_SWINGS]
        names = {swing["code"]: page.names.of(swing["code"]) for swing in swings}
        swing_rows = [{**swing, "name": names[swing["code"]]} for swing in swings]
        context |= {
            "spread": spread,
            "histogram": charts.histogram_svg(spread),
            "tornado": charts.tornado_svg(spread["point"], swings, names),
            "swings": Capped(swing_rows, len(spread["tornado"])),
        }
    return context


@require_POST
def cancel(request: HttpRequest, code: str, job_id: int) -> HttpResponse:
    hazard = find_hazard(request, code, Right.EDIT)
    job = get_object_or_404(Job, pk=job_id, hazard=hazard, kind=service.UNCERTAINTY)
    try:
        cancel_job(user_of(request), job)
    except ServiceError as error:
        messages.warning(request, str(error))
    return redirect("web:hazard-uncertainty", code)
