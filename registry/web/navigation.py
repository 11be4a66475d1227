"""The top bar, and the links that tabs and switches are made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.demo import is_demo
from registry.models import User
from registry.services.permissions import Right, sites_for

# A page's route, its label, and the right that it needs at some site.
MAIN_PAGES = (
    ("web:register", _("Register"), Right.VIEW),
    ("web:upload", _("Upload"), Right.EDIT),
)


@dataclass(frozen=True)
class Link:
    label: object
    url: str
    current: bool = False
    count: int = 0


def changed_url(request: HttpRequest, **changes: str | None) -> str:
    """This page's address with some parameters changed or removed, back at its first page."""
    query = request.GET.copy()
    for name, value in {"page": None, **changes}.items():
        if value:
            query[name] = value
        else:
            query.pop(name, None)
    return f"{request.path}?{query.urlencode()}".rstrip("?")


def switch(
    request: HttpRequest, parameter: str, choices: Iterable[tuple[str, object]], chosen: str
) -> list[Link]:
    return [
        Link(label, changed_url(request, **{parameter: value}), value == chosen)
        for value, label in choices
    ]


@dataclass
class Frame:
    """Lazy, so that a template which is not a page costs no query."""

    request: HttpRequest

    @cached_property
    def links(self) -> list[Link]:
        user = self.request.user
        return [
            Link(label, reverse(route), self.request.path.startswith(reverse(route)))
            for route, label, right in MAIN_PAGES
            if isinstance(user, User) and (right == Right.VIEW or sites_for(user, right).exists())
        ]

    @cached_property
    def is_demo(self) -> bool:
        return is_demo()


def page_frame(request: HttpRequest) -> dict[str, Frame]:
    return {"frame": Frame(request)}
