"""The top bar, and the links that tabs and switches are made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from django.http import HttpRequest
from django.urls import get_script_prefix, reverse
from django.utils.translation import gettext_lazy as _

from registry.demo import is_demo
from registry.listing.links import changed_url
from registry.services.base.permissions import Right, rights_anywhere

MenuItem = tuple[str, object, Right | None]

# A page's route, its label, and the right that it needs at some site.
MAIN_PAGES: tuple[MenuItem, ...] = (
    ("web:home", _("Home"), None),
    ("web:my-work", _("My work"), Right.VIEW),
    ("web:register", _("Register"), None),
    ("web:barriers", _("Barriers"), Right.VIEW),
    ("web:equipment", _("Equipment"), Right.VIEW),
)
OPERATION_PAGES: tuple[MenuItem, ...] = (
    # The plant as it runs.
    ("web:impairments", _("Impairments"), Right.VIEW),
    ("web:tests", _("Proof tests"), Right.VIEW),
    ("web:incidents", _("Incidents"), Right.VIEW),
    ("web:planner", _("Planner"), Right.VIEW),
    ("web:backlog", _("Backlog"), Right.VIEW),
    ("web:risk-over-time", _("Risk over time"), Right.VIEW),
    ("web:integrations", _("Integrations"), Right.VIEW),
)
MANAGEMENT_PAGES: tuple[MenuItem, ...] = (
    # The year's work.
    ("web:studies", _("Studies"), Right.VIEW),
    ("web:reviews", _("Reviews"), Right.VIEW),
    ("web:campaigns", _("Campaigns"), Right.VIEW),
    ("web:actions", _("Actions"), Right.VIEW),
    ("web:measures", _("Measures"), Right.VIEW),
    ("web:totals", _("Plant totals"), Right.VIEW),
    ("web:quality", _("Quality check"), Right.VIEW),
    ("web:reports", _("Reports"), Right.VIEW),
    ("web:exports", _("Export"), Right.VIEW),
)
SETTINGS_PAGES: tuple[MenuItem, ...] = (
    ("web:areas", _("Areas"), Right.VIEW),
    ("web:matrix", _("Risk matrix"), Right.VIEW),
    ("web:review-policy", _("Review rules"), Right.VIEW),
    ("web:risk-budget", _("Risk budget"), Right.VIEW),
    ("web:scales", _("Scales for measures"), Right.VIEW),
    ("web:criticality", _("Criticality threshold"), Right.VIEW),
    ("web:site", _("Name and time zone"), Right.ADMINISTER),
    ("web:users", _("Users and roles"), Right.ADMINISTER),
    ("web:tokens", _("API tokens"), None),
    ("web:audit", _("Audit log"), Right.AUDIT),
)


@dataclass(frozen=True)
class Link:
    label: object
    url: str
    current: bool = False
    count: int = 0


def switch(
    request: HttpRequest, parameter: str, choices: Iterable[tuple[str, object]], chosen: str
) -> list[Link]:
    return [
        Link(label, changed_url(request, **{parameter: value}), value == chosen)
        for value, label in choices
    ]


@lru_cache
def _url(route: str, script_prefix: str) -> str:
    """`reverse` is slow, and the menu has some thirty addresses that never change."""
    return reverse(route)


@dataclass
class Frame:
    """Lazy, so that a template which is not a page costs no query."""

    request: HttpRequest

    @cached_property
    def rights(self) -> set[Right]:
        return rights_anywhere(self.request.user)

    @cached_property
    def links(self) -> list[Link]:
        return self._links(MAIN_PAGES)

    @cached_property
    def settings(self) -> list[Link]:
        return self._links(SETTINGS_PAGES)

    @property
    def menus(self) -> list[tuple[object, list[Link], bool]]:
        """Each menu's name, its links, and whether it holds the current page."""
        menus = (
            (_("Operation"), self._links(OPERATION_PAGES)),
            (_("Management"), self._links(MANAGEMENT_PAGES)),
            (_("Settings"), self.settings),
        )
        return [(name, links, any(k.current for k in links)) for name, links in menus if links]

    def _links(self, pages: Iterable[MenuItem]) -> list[Link]:
        prefix, rights = get_script_prefix(), {None, *self.rights}
        urls = {_url(route, prefix): label for route, label, right in pages if right in rights}
        here, home = self.request.path, _url("web:home", prefix)
        above = [url for url in urls if here == url or (here.startswith(url) and url != home)]
        current = max(above, key=len, default=None)
        return [Link(label, url, url == current) for url, label in urls.items()]

    @cached_property
    def is_demo(self) -> bool:
        return is_demo()


def page_frame(request: HttpRequest) -> dict[str, Frame]:
    return {"frame": Frame(request)}
