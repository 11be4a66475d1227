"""Who is asking, and what they may see."""

from typing import cast

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from registry.models import Hazard, User
from registry.services.base.permissions import Right, can, visible


def user_of(request: HttpRequest) -> User:
    """`LoginRequiredMiddleware` has turned everyone else away."""
    return cast(User, request.user)


def find_hazard(request: HttpRequest, code: str, right: Right = Right.VIEW) -> Hazard:
    """Another site's hazard is not found, so that its code gives nothing away."""
    if not code.isprintable():
        raise Http404
    user = user_of(request)
    hazard = get_object_or_404(visible(user, Hazard.objects.for_listing()), code=code)
    if right != Right.VIEW and not can(user, right, hazard.site):
        raise PermissionDenied
    return hazard
