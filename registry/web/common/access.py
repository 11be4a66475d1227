"""Finding the user, and the rows and sites that they have a right to."""

from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from registry.models import Hazard, Site, User
from registry.services.base.permissions import Right, can, sites_default_first, sites_for, visible
from registry.web.common.navigation import switch

ModelT = TypeVar("ModelT", bound=Model)


def user_of(request: HttpRequest) -> User:
    """Always a `User`: `LoginRequiredMiddleware` has redirected anonymous requests."""
    return cast(User, request.user)


def require_right(request: HttpRequest, right: Right, site: Site) -> None:
    if not can(user_of(request), right, site):
        raise PermissionDenied


def may_submit(request: HttpRequest, right: Right, site: Site) -> bool:
    """For a page that all may read: whether to show its form. A POST without the right is a 403."""
    if request.method == "POST":
        require_right(request, right, site)
    return can(user_of(request), right, site)


def require_sites(request: HttpRequest, right: Right) -> list[Site]:
    """The sites where the user has the right. With none, the page is forbidden."""
    if sites := list(sites_for(user_of(request), right)):
        return sites
    raise PermissionDenied


def find_row(
    request: HttpRequest, rows: QuerySet[ModelT], pk: int, right: Right = Right.VIEW
) -> ModelT:
    return _find(request, rows, right, pk=pk)


def find_hazard(request: HttpRequest, code: str, right: Right = Right.VIEW) -> Hazard:
    if not code.isprintable():
        raise Http404
    hazard: Hazard = _find(request, Hazard.objects.for_listing(), right, code=code)
    return hazard


def _find(request: HttpRequest, rows: QuerySet[ModelT], right: Right, **lookup: Any) -> ModelT:
    """Another site's row is a 404 rather than a 403, so that its address gives nothing away."""
    row = get_object_or_404(visible(user_of(request), rows), **lookup)
    if right != Right.VIEW:
        require_right(request, right, cast(Any, row).site)
    return row


def linked_row(request: HttpRequest, name: str, rows: QuerySet[ModelT]) -> ModelT | None:
    """The row whose id the query gives under this name, if it gives one."""
    text = request.GET.get(name, "")
    is_id = text.isascii() and text.isdigit() and len(text) < 19
    return find_row(request, rows, int(text) if is_id else 0) if text else None


def chosen_site(request: HttpRequest, right: Right) -> tuple[Site, dict[str, Any]]:
    """The site in the address, else the first; and for the page, a switch if there are several."""
    user = user_of(request)
    sites = sites_default_first(user, right)
    if not sites:
        raise PermissionDenied
    wanted = request.GET.get("site") or str(sites[0].pk)
    site = next((site for site in sites if str(site.pk) == wanted), None)
    if site is None:
        raise Http404
    links = switch(request, "site", [(str(s.pk), s.name) for s in sites], wanted)
    return site, {"site": site, "site_links": links if sites_for(user).count() > 1 else []}
