from datetime import datetime
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.barriers import BarrierUse
from registry.models.base import SearchQuerySet
from registry.models.equipment import EquipmentUse
from registry.models.live.targets import Targeted, one_target


class ImpairmentKind(models.TextChoices):
    OUT_OF_SERVICE = "out_of_service", _("Out of service")
    BYPASSED = "bypassed", _("Bypassed")
    DEGRADED = "degraded", _("Degraded")


class ImpairmentStatus(models.TextChoices):
    PLANNED = "planned", _("Planned")
    ACTIVE = "active", _("Active")
    RESTORED = "restored", _("Restored")
    CANCELLED = "cancelled", _("Cancelled")


class ImpairmentVerdict(models.TextChoices):
    CONTINUE = "continue", _("Keep operating")
    RESTRICT = "restrict", _("Operate with restrictions")
    STOP = "stop", _("Stop the operation")


class ImpairmentQuerySet(SearchQuerySet["Impairment"]):
    def open(self) -> Self:
        """Active or planned."""
        return self.filter(restored_at=None, cancelled_at=None)

    def active(self) -> Self:
        return self.open().filter(starts_at__lte=timezone.now())

    def planned(self) -> Self:
        return self.open().filter(starts_at__gt=timezone.now())

    def overrun(self) -> Self:
        return self.active().filter(expected_end__lte=timezone.now())

    def with_status(self, status: str) -> Self:
        if status == ImpairmentStatus.CANCELLED:
            return self.exclude(cancelled_at=None)
        if status == ImpairmentStatus.RESTORED:
            return self.filter(cancelled_at=None).exclude(restored_at=None)
        return self.active() if status == ImpairmentStatus.ACTIVE else self.planned()

    def of_hazard(self, code: str) -> Self:
        """Those of the tags and barriers that the hazard has, or had while they were open."""
        return self.filter(
            Q(equipment__in=EquipmentUse.objects.filter(hazard__code=code).values("equipment"))
            | Q(barrier__in=BarrierUse.objects.filter(hazard__code=code).values("barrier"))
            | Q(pk__in=Carryover.objects.filter(hazard__code=code).values("impairment"))
        )

    def for_listing(self) -> Self:
        effects = Effect.objects.select_related("hazard").defer("hazard__search_text")
        return self.select_related(
            "site", "equipment__site", "barrier__site", "barrier__hazard"
        ).prefetch_related(
            models.Prefetch("effects", effects.order_by("-hazard__risk_rank", "hazard__code")),
            "decisions",
            "carryovers__hazard",
        )


class Impairment(Targeted):
    """It counts from `starts_at` until `restored_at`, whatever `expected_end` says.

    A cancelled one never counted.
    """

    kind = models.CharField(
        _("state"), max_length=20, choices=ImpairmentKind, default=ImpairmentKind.OUT_OF_SERVICE
    )
    pfd = models.FloatField(_("PFD"), null=True, blank=True)
    starts_at = models.DateTimeField(_("start"))
    expected_end = models.DateTimeField(_("expected end"), null=True, blank=True)
    restored_at = models.DateTimeField(null=True, blank=True)
    cancelled_at = models.DateTimeField(null=True, blank=True)
    # Empty only where a failed test is the reason.
    reason = models.TextField(_("reason"), blank=True)
    work_order = models.CharField(_("work order"), max_length=100, blank=True)
    compensating_measures = models.TextField(_("compensating measures"), blank=True)
    failed_test = models.OneToOneField(
        "ProofTest", models.PROTECT, null=True, blank=True, related_name="impairment"
    )
    passed_test = models.ForeignKey(
        "ProofTest", models.PROTECT, null=True, blank=True, related_name="closed_impairments"
    )
    created_by_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    # So that the schedule logs the start and the overrun only once.
    start_logged = models.BooleanField(default=False)
    overrun_logged = models.BooleanField(default=False)
    search_text = models.TextField(editable=False, default="")

    objects = ImpairmentQuerySet.as_manager()

    class Meta:
        ordering = ("-starts_at", "-id")
        constraints = (one_target("impairment_has_one_target"),)
        indexes = (
            models.Index(
                fields=["site", "starts_at"],
                condition=Q(restored_at=None, cancelled_at=None),
                name="impairment_open",
            ),
        )

    def __str__(self) -> str:
        return f"{self.target} #{self.pk}"

    @property
    def status(self) -> ImpairmentStatus:
        if self.cancelled_at:
            return ImpairmentStatus.CANCELLED
        if self.restored_at:
            return ImpairmentStatus.RESTORED
        started = self.starts_at <= timezone.now()
        return ImpairmentStatus.ACTIVE if started else ImpairmentStatus.PLANNED

    @property
    def is_open(self) -> bool:
        return self.restored_at is None and self.cancelled_at is None

    @property
    def overrun(self) -> bool:
        return self.is_open and bool(self.expected_end and self.expected_end <= timezone.now())

    @property
    def intolerable_hazards(self) -> list[str]:
        return sorted(
            effect.hazard.code for effect in self.effects.all() if effect.requires_decision
        )

    @property
    def needs_decision(self) -> bool:
        return self.lacks_decision_on(set(self.intolerable_hazards))

    def lacks_decision_on(self, wanted: set[str]) -> bool:
        """The latest decision must cover every hazard that is intolerable with it."""
        latest = next(iter(self.decisions.all()), None) if wanted else None
        return bool(wanted) and not (latest and latest.covers(self, wanted, timezone.now()))


class Effect(models.Model):
    """An impairment that is in a hazard's current figures.

    `items` are the codes that it sets, and `barriers` those that depend on them. `intolerable`
    keeps its last known value while the hazard is being solved.
    """

    impairment = models.ForeignKey(Impairment, models.PROTECT, related_name="effects")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="effects")
    items = models.JSONField(default=list)
    barriers = models.JSONField(default=list)
    threat_present = models.BooleanField(default=False)
    intolerable = models.BooleanField(default=False)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["hazard", "impairment"], name="one_effect_per_hazard"),
        )

    def __str__(self) -> str:
        return f"{self.impairment} in {self.hazard}"

    @property
    def requires_decision(self) -> bool:
        return self.intolerable and self.hazard.status != "retired"


class Carryover(models.Model):
    """Records that a revision removed an item of the hazard while it was impaired.

    The impairment goes on counting for the barrier `successor`, if one was recognised.
    """

    impairment = models.ForeignKey(Impairment, models.PROTECT, related_name="carryovers")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="carryovers")
    revision_number = models.PositiveIntegerField()
    successor = models.CharField(max_length=100, blank=True)
    acknowledged = models.BooleanField(default=False)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["hazard", "impairment"], name="one_carryover_per_hazard"
            ),
        )

    def __str__(self) -> str:
        return f"{self.impairment} in {self.hazard}"


class Decision(models.Model):
    """A safety manager's decision on an impairment, for these `hazards` and up to this `pfd`."""

    impairment = models.ForeignKey(Impairment, models.PROTECT, related_name="decisions")
    verdict = models.CharField(_("decision"), max_length=20, choices=ImpairmentVerdict)
    reason = models.TextField(_("reason"))
    valid_until = models.DateTimeField(_("valid until"), null=True, blank=True)
    hazards = models.JSONField(default=list, blank=True)
    pfd = models.FloatField(default=1.0)
    decided_by_name = models.CharField(max_length=150)
    decided_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return f"{self.impairment}: {self.verdict}"

    def covers(self, impairment: Impairment, hazards: set[str], moment: datetime) -> bool:
        no_worse = (1.0 if impairment.pfd is None else impairment.pfd) <= self.pfd
        lapsed = self.valid_until is not None and self.valid_until <= moment
        return no_worse and not lapsed and hazards <= set(self.hazards)
