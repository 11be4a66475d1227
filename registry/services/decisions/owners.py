"""Who is responsible for each barrier."""

from collections.abc import Iterable

from django.db.models import F, Q, QuerySet

from registry.models import Barrier, User
from registry.models.decisions import BarrierOwner
from registry.services.base import audit
from registry.services.base.changes import check_owner
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing


def active_owners() -> QuerySet[BarrierOwner]:
    """Leaves out owners who are inactive or have left the site."""
    at_site = Q(owner__memberships__site=F("barrier__site")) | Q(owner__is_superuser=True)
    return BarrierOwner.objects.filter(at_site, owner__is_active=True).distinct()


def owners_of(barriers: Iterable[Barrier]) -> dict[int, User]:
    rows = active_owners().filter(barrier__in=barriers).select_related("owner")
    return {row.barrier_id: row.owner for row in rows}


def set_barrier_owner(actor: Actor, barrier: Barrier, owner: User | None) -> None:
    with writing():
        site = barrier.site
        require(actor, Right.EDIT, site)
        check_owner(owner, site)
        row = BarrierOwner.objects.filter(barrier=barrier).first()
        if (old := row.owner if row else None) == owner:
            return
        if owner:
            BarrierOwner.objects.update_or_create(barrier=barrier, defaults={"owner": owner})
        elif row:
            row.delete()
        before, after = ({"code": barrier.code, "owner": u and u.username} for u in (old, owner))
        audit.record(
            actor,
            "barrier.owner_changed",
            barrier.pk,
            site=site,
            hazard=barrier.hazard,
            before=before,
            after=after,
        )
