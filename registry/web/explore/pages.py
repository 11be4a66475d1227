"""What the what-if, scenario and revision pages have in common."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from registry.services.base.permissions import Right
from registry.web.common.access import find_hazard
from registry.web.hazards.hazard_page import HazardPage

View = Callable[..., HttpResponse]


def hazard_view(*methods: str, right: Right = Right.VIEW) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @require_http_methods([*methods, *(["HEAD"] if "GET" in methods else [])])
        @wraps(view)
        def checked(request: HttpRequest, code: str, **path: Any) -> HttpResponse:
            page = HazardPage(request, find_hazard(request, code, right))
            return view(page, **path)

        return checked

    return decorate


def render_tab(
    page: HazardPage, template: str, context: dict[str, Any], shown: object, *, busy: bool
) -> HttpResponse:
    """`shown` is whatever calls for a redraw by changing. Callables in `context` are lazy."""
    live = page.live(shown, busy)
    common = {"view": page, "hazard": page.hazard, "live": live}
    return live.unchanged(page.request) or render(
        page.request, f"registry/explore/{template}.html", common | context
    )
