from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet


class IncidentKind(models.TextChoices):
    NEAR_MISS = "near_miss", _("Near miss")
    INCIDENT = "incident", _("Incident")


class Performance(models.TextChoices):
    HELD = "held", _("Held")
    FAILED = "failed", _("Failed")


class IncidentQuerySet(SearchQuerySet["Incident"]):
    def not_withdrawn(self) -> Self:
        """An incident is withdrawn if it was entered in error."""
        return self.filter(withdrawn_at=None)

    def for_listing(self) -> Self:
        return self.select_related("site", "hazard").prefetch_related("demands")


class Incident(models.Model):
    """An incident or a near miss. Names are copied, so it still reads after the bow-tie changes.

    An empty `threat` means that the cause is not known, or is not on the bow-tie.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="incidents")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="incidents")
    kind = models.CharField(_("kind"), max_length=20, choices=IncidentKind)
    title = models.CharField(_("title"), max_length=1000)
    description = models.CharField(_("description"), max_length=20_000, blank=True)
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    occurred_at = models.DateTimeField()
    threat = models.CharField(max_length=100, blank=True)
    threat_name = models.TextField(blank=True)
    top_event_occurred = models.BooleanField(default=False)
    outcome = models.CharField(max_length=100, blank=True)
    outcome_name = models.TextField(blank=True)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawal_reason = models.TextField(blank=True)
    created_by_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    search_text = models.TextField(editable=False, default="", blank=True)

    objects = IncidentQuerySet.as_manager()

    class Meta:
        ordering = ("-occurred_at", "-id")

    def __str__(self) -> str:
        return f"#{self.pk}"


class Demand(models.Model):
    """How one barrier did when an incident called on it."""

    incident = models.ForeignKey(Incident, models.PROTECT, related_name="demands")
    barrier = models.ForeignKey("Barrier", models.PROTECT, related_name="demands")
    code = models.CharField(max_length=100)
    name = models.TextField()
    performance = models.CharField(max_length=20, choices=Performance)

    class Meta:
        ordering = ("id",)
        constraints = (
            models.UniqueConstraint(fields=["incident", "code"], name="one_demand_per_barrier"),
        )

    def __str__(self) -> str:
        return f"{self.code}: {self.performance}"
