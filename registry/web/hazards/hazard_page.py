"""What all the tabs of a hazard have in common.

To add a tab: a line in TABS, a route, and a view decorated with `hazard_tab` whose template
extends registry/hazard/page.html.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_safe

from registry.formatting.names import Names
from registry.matrix import Matrix
from registry.models import Assessment, Hazard, Revision, SolveStatus, State
from registry.services.base.permissions import Right, can, sites_for
from registry.services.live.status import IN_SERVICE, ItemStatus, item_statuses
from registry.web.common.access import find_hazard, user_of
from registry.web.common.navigation import Link, switch
from registry.web.common.polling import Live
from solver.document import Document
from solver.result import Result

View = Callable[..., HttpResponse]

SECTIONS = {
    "overview": _("Overview"),
    "barriers": _("Threats and barriers"),
    "analysis": _("Analysis"),
    "warnings": _("Warnings"),
    "options": _("What if"),
    "operation": _("Operation"),
    "follow-up": _("Follow-up"),
    "history": _("History"),
    "details": _("Details"),
}
# A tab's section, route and label, and whether it can show the inherent and design states too.
# A section with several tabs shows them in a second row.
TABS = (
    ("overview", "web:hazard", _("Overview"), True),
    ("barriers", "web:hazard-barriers", _("Threats and barriers"), True),
    ("analysis", "web:hazard-sequences", _("Sequences"), True),
    ("analysis", "web:hazard-cut-sets", _("Cut sets"), True),
    ("analysis", "web:hazard-importance", _("Importance"), True),
    ("analysis", "web:hazard-uncertainty", _("Uncertainty"), False),
    ("analysis", "web:hazard-lopa", _("LOPA"), True),
    ("warnings", "web:hazard-warnings", _("Warnings"), True),
    ("warnings", "web:hazard-quality", _("Quality check"), False),
    ("options", "web:hazard-what-if", _("What if"), False),
    ("options", "web:hazard-measures", _("Measures"), False),
    ("operation", "web:hazard-status", _("Impairments and tests"), False),
    ("operation", "web:hazard-over-time", _("Risk over time"), False),
    ("follow-up", "web:hazard-reviews", _("Reviews"), False),
    ("follow-up", "web:hazard-actions", _("Actions"), False),
    ("follow-up", "web:hazard-incidents", _("Incidents"), False),
    ("history", "web:hazard-history", _("History"), False),
    ("details", "web:hazard-details", _("Details"), False),
)


@dataclass
class HazardPage:
    request: HttpRequest
    hazard: Hazard

    @cached_property
    def state(self) -> State:
        try:
            return State(self.request.GET.get("state") or State.CURRENT)
        except ValueError:
            raise BadRequest("Unknown state.") from None

    @cached_property
    def assessment(self) -> Assessment:
        return self.hazard.risk[self.state]

    @cached_property
    def revision(self) -> Revision:
        """The one that was assessed, so that a save in between cannot mix two revisions."""
        return self.hazard.revisions.get(number=self.assessment.revision_number)

    @property
    def document(self) -> Document:
        return self.revision.document

    @cached_property
    def result(self) -> Result | None:
        stored = self.assessment.result
        return stored.data if stored else None

    @property
    def differs_from_design(self) -> bool:
        """Whether the page is of the plant as it stands, and that differs from the design."""
        design = self.hazard.risk[State.DESIGN]
        return self.state == State.CURRENT and self.assessment.input_hash != design.input_hash

    @cached_property
    def design_result(self) -> Result | None:
        """To show beside a current result that departs from it."""
        stored = self.hazard.risk[State.DESIGN].result if self.differs_from_design else None
        return stored.data if stored else None

    @cached_property
    def statuses(self) -> dict[str, ItemStatus]:
        """By code, the barriers and events that are not as designed; in the current state only."""
        found = item_statuses([self.hazard.pk]) if self.state == State.CURRENT else {}
        return {code: one for (_pk, code), one in found.items() if one.state != IN_SERVICE}

    @cached_property
    def names(self) -> Names:
        return Names(self.document)

    @cached_property
    def matrix(self) -> Matrix:
        return self.hazard.site.current_matrix().matrix

    @cached_property
    def may_edit(self) -> bool:
        return can(user_of(self.request), Right.EDIT, self.hazard.site)

    @cached_property
    def many_sites(self) -> bool:
        return sites_for(user_of(self.request)).count() > 1

    @property
    def state_query(self) -> str:
        return "" if self.state == State.CURRENT else f"?state={self.state}"

    def url(self, route: str) -> str:
        return reverse(route, args=[self.hazard.code])

    @cached_property
    def _tabs_by_section(self) -> dict[str, list[Link]]:
        """A page below a tab's address belongs to that tab."""
        urls = [self.url(route) for _section, route, _label, _by_state in TABS]
        here = self.request.get_full_path().partition("?")[0]
        above = [url for url in urls if here == url or (here.startswith(url) and url != urls[0])]
        current = max(above, key=len, default=None)
        found: dict[str, list[Link]] = {section: [] for section in SECTIONS}
        for (section, _route, label, by_state), url in zip(TABS, urls, strict=True):
            query = self.state_query if by_state else ""
            found[section].append(Link(label, url + query, url == current))
        return found

    def sections(self) -> list[Link]:
        return [
            Link(
                SECTIONS[section],
                tabs[0].url,
                current=any(tab.current for tab in tabs),
                count=self.assessment.warning_count if section == "warnings" else 0,
            )
            for section, tabs in self._tabs_by_section.items()
            if tabs
        ]

    def tabs(self) -> list[Link]:
        """The tabs of the current section."""
        sections = self._tabs_by_section.values()
        return next((tabs for tabs in sections if any(tab.current for tab in tabs)), [])

    def states(self) -> list[Link]:
        return switch(self.request, "state", reversed(State.choices), self.state)

    @cached_property
    def _last_entry(self) -> int | None:
        return self.hazard.history.values_list("sequence", flat=True).first()

    def live(self, also: object = None, busy: bool = False) -> Live:
        hazard = self.hazard
        risk = [(a.status, a.result_id, a.updated_at) for a in hazard.risk.values()]
        pending = any(a.status == SolveStatus.PENDING for a in hazard.risk.values())
        facts = (hazard.revision_number, hazard.status, hazard.owner_id, hazard.area_id)
        return Live((facts, self._last_entry, risk, also), busy or pending)


def render_tab(
    page: HazardPage, template: str, context: dict[str, Any], live: Live | None = None
) -> HttpResponse:
    """`live` is for a tab that depends on more than the hazard's own history and results."""
    live = live or page.live()
    common = {"view": page, "hazard": page.hazard, "live": live}
    return live.unchanged(page.request) or render(page.request, template, common | context)


def hazard_tab(view: Callable[[HazardPage], HttpResponse]) -> View:
    """A read-only tab that is drawn again only when the hazard or its results have changed."""

    @require_safe
    @wraps(view)
    def checked(request: HttpRequest, code: str) -> HttpResponse:
        page = HazardPage(request, find_hazard(request, code))
        return page.live().unchanged(request) or view(page)

    return checked


def hazard_view(*methods: str, right: Right = Right.VIEW) -> Callable[[View], View]:
    """A tab that takes a POST or more of the path, and checks for a redraw itself."""

    def decorate(view: View) -> View:
        @require_http_methods([*methods, *(["HEAD"] if "GET" in methods else [])])
        @wraps(view)
        def checked(request: HttpRequest, code: str, **path: Any) -> HttpResponse:
            page = HazardPage(request, find_hazard(request, code, right))
            return view(page, **path)

        return checked

    return decorate
