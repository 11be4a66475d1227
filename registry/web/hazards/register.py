"""The plant-wide register, with its risk matrix."""

from dataclasses import dataclass
from typing import cast

from django.db.models import Count, Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from registry.formatting.labels import label_of
from registry.formatting.risk_classes import class_style
from registry.listing.links import changed_url
from registry.listing.paging import Pages
from registry.matrix import Matrix
from registry.models import (
    Assessment,
    Hazard,
    OutcomeRisk,
    RiskClass,
    State,
)
from registry.models.hazards import HazardQuerySet
from registry.services.base.permissions import Right, sites_for, visible
from registry.services.core.queries import matrices_of, matrix_counts, risks_of
from registry.web.common.access import user_of
from registry.web.common.matrix_grid import common_matrix, matrix_rows
from registry.web.common.navigation import Link, switch
from registry.web.common.polling import plant_live
from registry.web.exports.lists import offered
from registry.web.hazards.register_form import WORST_FIRST_COLUMNS, RegisterFilter

PAGE_SIZE = 50
# What a row shows. The six tables have over a hundred columns.
_COLUMNS = (
    *("code", "name", "top_event", "status", "revision_number"),
    *("site__name", "site__time_zone", "area__name"),
    *("owner__username", "owner__first_name", "owner__last_name"),
    *("next_review__next_of", "next_review__status", "next_review__due_date"),
    *("next_review__previous__revision_number", "next_review__previous__accepted_until"),
)


@dataclass(frozen=True)
class Column:
    label: object
    url: str
    sorted: str
    numeric: bool


@require_safe
def register(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    sites = list(sites_for(user))
    live = plant_live(sites)
    if unchanged := live.unchanged(request):
        return unchanged

    form = RegisterFilter(request.GET, sites)
    state = form.chosen_state
    scope = form.scope(visible(user, Hazard.objects.all()))
    missed = OutcomeRisk.objects.filter(
        hazard=OuterRef("pk"), state=State.CURRENT, meets_target=False
    )
    hazards = form.listed(scope).annotate(misses_target=Exists(missed))
    page = offered(
        request, Pages(hazards, PAGE_SIZE).get_page(request.GET.get("page")), "api:hazards"
    )
    matrices = matrices_of(sites)
    matrix = common_matrix(matrices, form.value("site"))
    states = [State.INHERENT, *([State.DESIGN] if state == State.DESIGN else []), State.CURRENT]
    shown = cast(HazardQuerySet, page.object_list).prefetch_related(None).only(*_COLUMNS)
    risks = risks_of(shown)
    context = {
        "live": live,
        "form": form,
        "has_site": bool(sites),
        "many_sites": len(sites) > 1,
        "may_edit": sites_for(user, Right.EDIT).exists(),
        "page": page,
        "rows": [
            (h, matrices[h.site_id], risks[h.pk], [risks[h.pk][s] for s in states]) for h in shown
        ],
        "columns": _columns(request, form.chosen_ordering, states),
        "is_by_class": form.chosen_ordering.removeprefix("-") in State.values,
        "states": switch(request, "state", reversed(State.choices), state),
        "tally": _tally(request, scope, form),
        "selection": _selection(request, form, matrix),
        "matrix": matrix,
        "matrix_rows": matrix and matrix_rows(request, matrix, matrix_counts(scope, state)),
    }
    return render(request, "registry/register/page.html", context)


def _columns(request: HttpRequest, ordering: str, states: list[State]) -> list[Column]:
    labels = {
        "name": _("Hazard"),
        "area": _("Area"),
        "owner": _("Owner"),
        "frequency": _("Top event"),
        **{state.value: state.label for state in states},
    }
    columns = []
    for key, label in labels.items():
        direction = {key: "ascending", f"-{key}": "descending"}.get(ordering, "")
        descend = direction == "ascending" if direction else key in WORST_FIRST_COLUMNS
        url = changed_url(request, ordering=f"-{key}" if descend else key)
        columns.append(Column(label, url, direction, numeric=key == "frequency"))
    return columns


def _tally(request: HttpRequest, scope: HazardQuerySet, form: RegisterFilter) -> list[Link]:
    """How many hazards are in each class, worst first. A link's label is the class."""
    assessments = Assessment.objects.filter(hazard__in=scope, state=form.chosen_state)
    counts = dict(assessments.values_list("risk_class").annotate(Count("pk")))
    chosen = form.value("risk_class")
    return [
        Link(
            label=name,
            url=changed_url(request, risk_class=None if name == chosen else name),
            current=name == chosen,
            count=counts.get(name, 0),
        )
        for name in reversed(RiskClass.values)
    ]


def _selection(request: HttpRequest, form: RegisterFilter, matrix: Matrix | None) -> list[Link]:
    """The filters that were set by a click, each with the link that removes it."""
    chosen = []
    if risk_class := form.value("risk_class"):
        label = class_style(risk_class, matrix).label
        chosen.append(Link(label, changed_url(request, risk_class=None)))
    cell = (
        label_of(matrix.likelihoods if matrix else [], form.value("likelihood")),
        label_of(matrix.severities if matrix else [], form.value("severity")),
    )
    if any(cell):
        label = " × ".join(filter(None, cell))
        chosen.append(Link(label, changed_url(request, likelihood=None, severity=None)))
    return chosen
