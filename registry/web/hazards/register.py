"""The plant-wide register, with its risk matrix."""

from typing import Any, cast

from django.db.models import Count, OuterRef, Subquery
from django.http import HttpRequest

from registry.formatting.labels import label_of
from registry.formatting.risk_classes import class_style
from registry.listing.links import changed_url
from registry.lists.hazards import CELL, HazardListing
from registry.matrix import Matrix
from registry.models import (
    Assessment,
    OutcomeRisk,
    RiskClass,
    State,
)
from registry.models.hazards import HazardQuerySet
from registry.services.base.permissions import Right, sites_for
from registry.services.core.queries import matrices_of, matrix_counts, risks_of
from registry.web.common.lists import ListView
from registry.web.common.matrix_grid import common_matrix, matrix_rows
from registry.web.common.navigation import Link, switch

# What a row shows. The six tables have over a hundred columns.
_COLUMNS = (
    *("code", "name", "top_event", "status", "revision_number"),
    *("site__name", "site__time_zone", "area__name"),
    *("owner__username", "owner__first_name", "owner__last_name"),
    *("next_review__next_of", "next_review__status", "next_review__due_date"),
    *("next_review__previous__revision_number", "next_review__previous__accepted_until"),
)


class RegisterView(ListView):
    listing_class = HazardListing
    template_name = "registry/register/page.html"
    is_live = True

    def get_context(self, listing: HazardListing) -> dict[str, Any]:
        request, state = self.request, listing.state
        # The matrix counts by all filters but those that it sets itself.
        scope = listing.filtered(without=("risk_class", *CELL))
        matrices = matrices_of(listing.sites)
        matrix = common_matrix(matrices, listing.chosen_site)
        missed = OutcomeRisk.objects.filter(
            hazard=OuterRef("pk"), state=State.CURRENT, meets_target=False
        )
        # Not EXISTS: PostgreSQL would answer that for the whole plant at once.
        misses_target = Subquery(missed.order_by().values("pk")[:1])
        on_page = cast(HazardQuerySet, listing.page.object_list)
        shown = on_page.prefetch_related(None).only(*_COLUMNS).annotate(misses_target=misses_target)
        risks = risks_of(shown)
        return {
            "may_edit": sites_for(listing.actor, Right.EDIT).exists(),
            "rows": [(h, matrices[h.site_id], risks[h.pk]) for h in shown],
            "shows_design": state == State.DESIGN,
            "is_by_class": listing.ordering.removeprefix("-") in State.values,
            "states": switch(request, "state", reversed(State.choices), state),
            "tally": _tally(request, scope, listing),
            "selection": _selection(request, listing, matrix),
            "matrix": matrix,
            "matrix_rows": matrix and matrix_rows(request, matrix, matrix_counts(scope, state)),
        }


def _tally(request: HttpRequest, scope: HazardQuerySet, listing: HazardListing) -> list[Link]:
    """How many hazards are in each class, worst first. A link's label is the class."""
    classed: Any = scope.prefetch_related(None).order_by()
    if listing.state != State.CURRENT:
        classed = Assessment.objects.filter(hazard__in=scope, state=listing.state)
    counts = dict(classed.values_list("risk_class").annotate(Count("pk")))
    chosen = listing.chosen("risk_class")
    return [
        Link(
            label=name,
            url=changed_url(request, risk_class=None if name == chosen else name),
            current=name == chosen,
            count=counts.get(name, 0),
        )
        for name in reversed(RiskClass.values)
    ]


def _selection(request: HttpRequest, listing: HazardListing, matrix: Matrix | None) -> list[Link]:
    """The filters that were set by a click, each with the link that removes it."""
    chosen = []
    if risk_class := listing.chosen("risk_class"):
        label = class_style(risk_class, matrix).label
        chosen.append(Link(label, changed_url(request, risk_class=None)))
    cell = (
        label_of(matrix.likelihoods if matrix else [], listing.chosen("likelihood")),
        label_of(matrix.severities if matrix else [], listing.chosen("severity")),
    )
    if any(cell):
        label = " × ".join(filter(None, cell))
        chosen.append(Link(label, changed_url(request, likelihood=None, severity=None)))
    return chosen
