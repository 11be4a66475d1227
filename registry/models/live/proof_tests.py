from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.equipment import Equipment
from registry.models.live.targets import Targeted, one_target


class ProofTestKind(models.TextChoices):
    PROOF_TEST = "proof_test", _("Proof test")
    INSPECTION = "inspection", _("Inspection")


class DueStatus(models.TextChoices):
    OVERDUE = "overdue", _("Overdue")
    NO_RECORD = "no_record", _("No test on record")
    ON_TIME = "on_time", _("On time")


class ProofTest(Targeted):
    """A test or inspection. `covers` has the tags in a barrier's logic when it was recorded."""

    kind = models.CharField(
        _("kind"), max_length=20, choices=ProofTestKind, default=ProofTestKind.PROOF_TEST
    )
    passed = models.BooleanField(_("passed"))
    performed_at = models.DateTimeField(_("performed"))
    work_order = models.CharField(_("work order"), max_length=100, blank=True)
    notes = models.TextField(_("notes"), blank=True)
    covers = models.ManyToManyField(Equipment, related_name="covering_tests", blank=True)
    voided_at = models.DateTimeField(null=True, blank=True)
    created_by_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("-performed_at", "-id")
        indexes = (
            models.Index(fields=["performed_at", "id"], name="proof_test_by_time"),
            models.Index(
                fields=["site"], condition=models.Q(passed=False), name="proof_test_failed"
            ),
        )
        constraints = (one_target("proof_test_has_one_target"),)

    def __str__(self) -> str:
        return f"{self.target} #{self.pk}"


class TestedEvent(models.Model):
    """An event with a test interval, in a hazard's present revision.

    `counted_hours` is the interval that the current figures use in its place while it is overdue.
    """

    __test__ = False

    site = models.ForeignKey("Site", models.PROTECT, related_name="tested_events")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="tested_events")
    code = models.CharField(max_length=100)
    name = models.TextField()
    equipment = models.ForeignKey(
        "Equipment", models.PROTECT, null=True, blank=True, related_name="tested_events"
    )
    barriers = models.JSONField(default=list)
    interval_hours = models.FloatField()
    last_tested_at = models.DateTimeField(null=True, blank=True)
    due_at = models.DateTimeField(null=True, blank=True, db_index=True)
    counted_hours = models.FloatField(null=True, blank=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["hazard", "code"], name="one_schedule_per_event"),
        )

    def __str__(self) -> str:
        return self.code

    @property
    def status(self) -> DueStatus:
        if self.due_at is None:
            return DueStatus.NO_RECORD
        return DueStatus.OVERDUE if self.due_at <= timezone.now() else DueStatus.ON_TIME
