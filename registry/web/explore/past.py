"""The register of one site as it stood on a date."""

from collections import Counter
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.lists.past_register import PastRegisterListing
from registry.models import HazardStatus, RiskClass, Site, SolveStatus, State
from registry.models.site_dates import today_at
from registry.services.base.errors import Invalid
from registry.services.base.permissions import sites_for
from registry.services.explore.past import PastRegister, moment_at, register_as_of
from registry.web.common.access import user_of
from registry.web.common.forms import show_problems
from registry.web.common.lists import download, list_context
from registry.web.common.matrix_grid import matrix_rows
from registry.web.common.navigation import switch
from registry.web.common.polling import Live


class DateForm(forms.Form):
    as_of = forms.DateField(label=_("Date"), widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))
    time = forms.TimeField(
        label=_("Time (optional)"), required=False, widget=forms.TimeInput({"type": "time"})
    )
    site = forms.ChoiceField(label=_("Site"))
    state = forms.ChoiceField(choices=State, widget=forms.HiddenInput)

    def __init__(self, values: dict[str, Any], sites: list[Site]) -> None:
        today = today_at(sites[0])
        defaults = {"as_of": today.isoformat(), "site": sites[0].code, "state": State.CURRENT.value}
        super().__init__(defaults | values)
        self.fields["site"] = forms.ChoiceField(
            label=_("Site"),
            choices=[(site.code, site.name) for site in sites],
            widget=forms.Select if len(sites) > 1 else forms.HiddenInput,
        )


@require_safe
def register(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = {site.code: site for site in sites_for(user).order_by("-is_default", "code")}
    if not sites:
        raise PermissionDenied
    form = DateForm(request.GET.dict(), list(sites.values()))
    context: dict[str, Any] = {"form": form, "live": Live(None, busy=False)}
    if form.is_valid():
        values = form.cleaned_data
        site, day = sites[values["site"]], values["as_of"]
        try:
            when = day if values["time"] is None else datetime.combine(day, values["time"])
            past = register_as_of(user, site, moment_at(site, when), values["state"])
        except Invalid as error:
            show_problems(form, error)
        else:
            context |= _register_context(request, past)
            if file := download(context["listing"]):
                return file
    live: Live = context["live"]
    return live.unchanged(request) or render(request, "registry/explore/past.html", context)


def _register_context(request: HttpRequest, past: PastRegister) -> dict[str, Any]:
    in_service = past.hazards.in_service()
    classes = Counter(hazard.risk_class for hazard in in_service)
    counts = Counter(cell for hazard in in_service for cell in hazard.cells)
    cell = request.GET.get("likelihood", ""), request.GET.get("severity", "")
    listed = past.hazards.in_cell(cell) if all(cell) else past.hazards
    waiting = Counter(one.solve_status for one in past.hazards.summaries)[SolveStatus.PENDING]
    listing = PastRegisterListing(request, listed, past)
    rows = [(h.answer.case.key, h.answer.status, h.status, h.area, h.owner) for h in listing.page]
    shown = rows, len(listed), waiting, sorted(classes.items()), sorted(counts.items())
    return {
        "past": past,
        "matrix": past.matrix.matrix,
        **list_context(listing),
        "statuses": HazardStatus.choices,
        "matrix_rows": matrix_rows(request, past.matrix.matrix, counts),
        "tally": [(name, classes[name]) for name in reversed(RiskClass.values)],
        "states": switch(request, "state", _state_labels(), past.state),
        "waiting": waiting,
        "live": Live((shown, past.matrix.version), busy=bool(waiting)),
    }


def _state_labels() -> list[tuple[str, object]]:
    return [
        (State.INHERENT.value, State.INHERENT.label),
        (State.DESIGN.value, State.DESIGN.label),
        (State.CURRENT.value, _("As it stood")),
    ]
