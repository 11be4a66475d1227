"""Finding the equipment or barrier that a record is about, and the hazards that it is in."""

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from registry.models import Barrier, BarrierUse, Equipment, EquipmentUse, Hazard, Site
from registry.models.hazards import HazardQuerySet
from registry.models.live import Carryover
from registry.models.live.targets import Target
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, sites_for, visible
from registry.services.base.validation import check_text
from registry.services.core.tags import find_equipment
from solver.errors import suggestion

_MAX_CANDIDATES = 2000


def find_target(
    actor: Actor,
    *,
    equipment: str = "",
    barrier: str = "",
    hazard: str = "",
    site: Site | None = None,
) -> Target:
    """By tag, or by a barrier's code. `hazard` and `site` are needed only to tell two apart."""
    for path, text in (("equipment", equipment), ("barrier", barrier), ("hazard", hazard)):
        check_text(text, path)
    if bool(equipment) == bool(barrier):
        raise Invalid(_("Give either an equipment tag or a barrier, and not both."), "equipment")
    within = Q(site=site) if site else Q()
    owner = visible(actor, Hazard.objects.filter(within, code=hazard)).first() if hazard else None
    if hazard and owner is None:
        raise Invalid(_("There is no hazard '{code}'.").format(code=hazard), "hazard")
    if equipment:
        at = owner.site if owner else site
        sites = sites_for(actor)
        return find_equipment(sites.filter(pk=at.pk) if at else sites, equipment)
    barriers = visible(actor, Barrier.objects.filter(within, retired=False))
    return _get_barrier(barriers.filter(uses__hazard=owner) if owner else barriers, barrier)


def find_targets(
    actor: Actor, tags: list[str], barriers: list[str], site: Site | None = None
) -> list[Target]:
    """A barrier is `HAZARD/CODE`, or just its code."""
    found = [find_target(actor, equipment=tag, site=site) for tag in tags]
    for name in barriers:
        hazard, _slash, code = name.rpartition("/")
        found.append(find_target(actor, barrier=code.strip(), hazard=hazard.strip(), site=site))
    return found


def _get_barrier(rows: QuerySet[Barrier], code: str) -> Barrier:
    found = list(rows.filter(code=code)[:2])
    if not found:
        known = rows.values_list("code", flat=True)[:_MAX_CANDIDATES]
        message = _("There is no barrier '{code}'.").format(code=code)
        raise Invalid(message + suggestion(code, list(known)), "barrier")
    if len(found) > 1:
        raise Invalid(_("Several barriers have this code. Name the hazard."), "hazard")
    return found[0]


def hazards_with(target: Target) -> HazardQuerySet:
    """Includes retired hazards, so that their figures are right if they return to service."""
    if isinstance(target, Equipment):
        uses = EquipmentUse.objects.filter(equipment=target)
        return Hazard.objects.filter(pk__in=uses.values("hazard"))
    return Hazard.objects.filter(
        Q(pk__in=BarrierUse.objects.filter(barrier=target).values("hazard"))
        | Q(pk__in=Carryover.objects.filter(impairment__barrier=target).values("hazard"))
        | Q(pk=target.hazard_id)
    )


def target_data(target: Target) -> dict[str, str | None]:
    """The target as the API and the audit log name it. A shared barrier has no `hazard`."""
    if isinstance(target, Equipment):
        return {"equipment": target.tag, "barrier": None, "hazard": None}
    owner = target.hazard.code if target.hazard else None
    return {"equipment": None, "barrier": target.code, "hazard": owner}
