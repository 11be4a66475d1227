"""The checks that come before a change to a stored row. Call them inside `writing()`."""

from typing import TypeVar

from django.db.models import Model
from django.utils.translation import gettext as _

from registry.models import Site, User
from registry.services.base.errors import Invalid, Stale
from registry.services.base.permissions import Actor, Right, can, require

M = TypeVar("M", bound=Model)


def get_for_update(actor: Actor, row: M, right: Right, *related: str) -> M:
    """Read the row again, since the caller's copy may be old, and require the right at its site."""
    fresh = type(row)._default_manager.select_related("site", *related).get(pk=row.pk)
    require(actor, right, fresh.site)  # type: ignore[attr-defined]
    return fresh


def check_version(expected: int | None, current: int) -> None:
    """Refuse a change that was based on an older version. None skips the check."""
    if expected not in (None, current):
        raise Stale(current)


def check_owner(owner: User | None, site: Site) -> None:
    if owner and not can(owner, Right.VIEW, site):
        raise Invalid(_("The owner must be an active user with a role at the site."), "owner")
