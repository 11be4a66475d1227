from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class MeasureStatus(models.TextChoices):
    PROPOSED = "proposed", _("Proposed")
    ADOPTED = "adopted", _("Adopted")
    REJECTED = "rejected", _("Rejected")


class Measure(models.Model):
    """A way to reduce a hazard's risk. Only inputs are kept, so no verdict goes out of date.

    `alarp`, `fine` and `pickers` have the shapes of the inputs in `registry.decisions`.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="measures")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="measures")
    title = models.CharField(_("title"), max_length=1000)
    description = models.CharField(_("description"), max_length=20_000, blank=True)
    scenario = models.ForeignKey(
        "SavedScenario", models.PROTECT, null=True, blank=True, related_name="measures"
    )
    cost = models.FloatField(null=True, blank=True)
    yearly_cost = models.FloatField(null=True, blank=True)
    years = models.FloatField(null=True, blank=True)
    alarp = models.JSONField(null=True, blank=True)
    fine = models.JSONField(null=True, blank=True)
    pickers = models.JSONField(null=True, blank=True)
    status = models.CharField(max_length=20, choices=MeasureStatus, default=MeasureStatus.PROPOSED)
    status_note = models.TextField(blank=True)
    action = models.ForeignKey(
        "Action", models.PROTECT, null=True, blank=True, related_name="measures"
    )
    version = models.PositiveIntegerField(default=1)
    created_by_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"#{self.pk}"


class SiteScales(models.Model):
    """A site without a row has the default scales, as version 0."""

    site = models.OneToOneField("Site", models.PROTECT, related_name="scales")
    version = models.PositiveIntegerField(default=0)
    definition = models.JSONField()

    def __str__(self) -> str:
        return f"{self.site} v{self.version}"
