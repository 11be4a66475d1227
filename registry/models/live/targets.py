from django.db import models
from django.db.models import Q

from registry.models.barriers import Barrier
from registry.models.equipment import Equipment
from registry.models.sites import Site

Target = Equipment | Barrier
# What a list of proof tests loads with each row.
WITH_TARGETS = ("site", "equipment", "barrier__hazard", "impairment")


class Targeted(models.Model):
    """A record about one piece of equipment or one barrier."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="%(class)ss")
    equipment = models.ForeignKey(
        Equipment, models.PROTECT, null=True, blank=True, related_name="%(class)ss"
    )
    barrier = models.ForeignKey(
        Barrier, models.PROTECT, null=True, blank=True, related_name="%(class)ss"
    )

    class Meta:
        abstract = True

    @property
    def target(self) -> Target:
        target = self.equipment or self.barrier
        assert target is not None
        return target


def one_target(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(equipment__isnull=False, barrier=None)
        | Q(equipment=None, barrier__isnull=False),
        name=name,
    )


def target_fields(target: Target) -> dict[str, Target | None]:
    """To filter by a target, or to set it."""
    if isinstance(target, Equipment):
        return {"equipment": target, "barrier": None}
    return {"equipment": None, "barrier": target}


def target_reference(target: Target) -> str:
    """The text that names the target in a form."""
    if isinstance(target, Equipment):
        return target.tag
    hazard = target.uses.values_list("hazard__code", flat=True).first()
    return f"{hazard}/{target.code}" if hazard else target.code
