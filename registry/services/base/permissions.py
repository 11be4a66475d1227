"""Who may do what, and where. The API, the pages and the services all ask here."""

from collections.abc import Iterable
from contextlib import nullcontext
from enum import Enum, auto
from typing import Any, Final, TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from registry.models import AuditEntry, Membership, Role, Scope, Site, User
from registry.services.base.errors import Forbidden, Invalid
from registry.services.base.read_cache import caching_reads, is_caching_reads, read_once


class Right(Enum):
    VIEW = auto()
    REPORT = auto()  # the status of equipment and barriers
    EDIT = auto()  # bow-ties, areas and equipment
    APPROVE = auto()
    CONFIGURE = auto()  # the risk matrix
    AUDIT = auto()  # the site's whole log; a hazard's own history needs only VIEW
    ADMINISTER = auto()  # the site itself, and who has a role there


ROLE_RIGHTS: dict[str, set[Right]] = {
    Role.VIEWER: {Right.VIEW},
    Role.INTEGRATION: {Right.VIEW, Right.REPORT},
    Role.ENGINEER: {Right.VIEW, Right.REPORT, Right.EDIT},
    Role.SAFETY_MANAGER: set(Right) - {Right.ADMINISTER},
    Role.ADMINISTRATOR: set(Right),
}
SCOPE_RIGHTS: dict[str, set[Right]] = {
    Scope.READ: {Right.VIEW, Right.AUDIT},
    Scope.STATUS: {Right.VIEW, Right.REPORT},
    Scope.FULL: set(Right),
}


class System:
    """The actor behind commands and workers, which may do anything."""

    username = "(system)"


SYSTEM: Final = System()
Actor = User | AnonymousUser | System
Rows = TypeVar("Rows", bound=QuerySet[Any])


def roles_with(right: Right) -> list[str]:
    return [role for role, rights in ROLE_RIGHTS.items() if right in rights]


def as_user(actor: Actor) -> User | None:
    return actor if isinstance(actor, User) else None


def _user_with(actor: Actor, right: Right) -> User | None:
    """The active user behind the actor, unless the scope of their token rules the right out."""
    user = as_user(actor)
    if user and user.is_active and (user.token is None or right in SCOPE_RIGHTS[user.token.scope]):
        return user
    return None


def can_everywhere(actor: Actor, right: Right) -> bool:
    user = _user_with(actor, right)
    return isinstance(actor, System) or bool(user and user.is_superuser)


def _memberships(actor: Actor, right: Right) -> QuerySet[Membership]:
    if user := _user_with(actor, right):
        return Membership.objects.filter(user=user, role__in=roles_with(right))
    return Membership.objects.none()


def _granted_sites(actor: Actor, right: Right) -> list[Site]:
    """The sites of `_memberships`. A request that only reads needs one query for all rights."""
    if (user := _user_with(actor, right)) is None:
        return []
    roles = read_once(("roles", user.pk), lambda: _roles_of(user))
    return [site for site, role in roles if right in ROLE_RIGHTS[role]]


def _roles_of(user: User) -> list[tuple[Site, str]]:
    sites = Site.objects.filter(memberships__user=user.pk).annotate(role=F("memberships__role"))
    return [(site, site.role) for site in sites]


def _site_ids(actor: Actor, right: Right) -> Iterable[Any]:
    if is_caching_reads():
        return [site.pk for site in _granted_sites(actor, right)]
    return _memberships(actor, right).values("site")


def can(actor: Actor, right: Right, site: Site) -> bool:
    return can_everywhere(actor, right) or site in _granted_sites(actor, right)


def refusal() -> Forbidden:
    return Forbidden(_("Your role, or the scope of your token, does not allow this."))


def require(actor: Actor, right: Right, site: Site) -> None:
    if not can(actor, right, site):
        raise refusal()


def sites_for(actor: Actor, right: Right = Right.VIEW) -> QuerySet[Site]:
    if can_everywhere(actor, right):
        return Site.objects.all()
    sites = Site.objects.filter(pk__in=_site_ids(actor, right))
    if is_caching_reads():
        # As `prefetch_related` does: listing or counting them then needs no query.
        sites._result_cache = _granted_sites(actor, right)
    return sites


def site_list(actor: Actor, right: Right = Right.VIEW) -> list[Site]:
    """`sites_for` as a list, without the cost of building a query that is never run."""
    if can_everywhere(actor, right):
        return list(read_once("sites", lambda: list(Site.objects.all())))
    return _granted_sites(actor, right)


def sites_default_first(actor: Actor, right: Right = Right.VIEW) -> list[Site]:
    return sorted(site_list(actor, right), key=lambda site: not site.is_default)


def rights_anywhere(actor: Actor) -> set[Right]:
    """Those that the actor has at one site or more."""
    with nullcontext() if is_caching_reads() else caching_reads():
        return {one for one in Right if can_everywhere(actor, one) or _granted_sites(actor, one)}


def visible(actor: Actor, rows: Rows, right: Right = Right.VIEW) -> Rows:
    """Those of `rows`, which have a `site`, at the sites where the actor has the right."""
    if can_everywhere(actor, right):
        return rows
    return rows.filter(site__in=_site_ids(actor, right))


def visible_audit_entries(actor: Actor) -> QuerySet[AuditEntry]:
    """Entries about accounts have no site: superusers see those, and each user their own acts."""
    entries = AuditEntry.objects.all()
    if can_everywhere(actor, Right.AUDIT):
        return entries
    # Read now, since `paging.count_entries` knows a list by its query.
    if not (sites := [site.pk for site in site_list(actor, Right.AUDIT)]):
        raise refusal()
    own = Q(site=None, actor=as_user(actor))
    return entries.filter(Q(site__in=sites) | own)


def choose_site(actor: Actor, right: Right, site: Site | None = None) -> Site:
    """The site named; else the default one, or the only one, where the actor has the right."""
    if site is not None:
        require(actor, right, site)
        return site
    sites = sites_default_first(actor, right)
    if not sites:
        raise refusal()
    if len(sites) > 1 and not sites[0].is_default:
        message = _("Name the site: one of {codes}.")
        raise Invalid(message.format(codes=", ".join(site.code for site in sites)), "site")
    return sites[0]


def is_self(actor: Actor, user: User) -> bool:
    """Whether the actor is this user, and not behind a limited token."""
    return _user_with(actor, Right.ADMINISTER) == user


def can_manage_user(actor: Actor, user: User) -> bool:
    """Managing an account gives access to its rights, so the actor must already have them all."""
    if can_everywhere(actor, Right.ADMINISTER):
        return True
    theirs = set(user.memberships.values_list("site", flat=True))
    mine = set(sites_for(actor, Right.ADMINISTER).values_list("pk", flat=True))
    return not user.is_superuser and bool(theirs) and theirs <= mine
