from django.db import models

from registry.models.base import SearchQuerySet


class Barrier(models.Model):
    """A barrier across revisions. `hazard` is empty for a shared one; unused ones are retired."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="barriers")
    hazard = models.ForeignKey(
        "Hazard", models.PROTECT, null=True, blank=True, related_name="own_barriers"
    )
    code = models.CharField(max_length=100, db_index=True)
    name = models.TextField()
    type = models.CharField(max_length=30, blank=True)
    equipment = models.ForeignKey(
        "Equipment", models.PROTECT, null=True, blank=True, related_name="barriers"
    )
    retired = models.BooleanField(default=False)
    search_text = models.TextField(editable=False, default="")

    objects = SearchQuerySet.as_manager()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["hazard", "code"], name="barrier_code_per_hazard"),
            models.UniqueConstraint(
                fields=["site", "code"],
                condition=models.Q(hazard=None),
                name="shared_barrier_code_per_site",
            ),
        )

    def __str__(self) -> str:
        return self.code

    @property
    def shared(self) -> bool:
        return self.hazard_id is None


class BarrierUse(models.Model):
    """A barrier in a hazard's present revision.

    `places` lists `{role, code}`: `prevents` a threat, `mitigates` an outcome, `controls` a
    degradation factor, or is `input` to another item's logic.
    """

    barrier = models.ForeignKey(Barrier, models.PROTECT, related_name="uses")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="barrier_uses")
    places = models.JSONField(default=list)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["barrier", "hazard"], name="one_use_per_hazard"),
        )

    def __str__(self) -> str:
        return f"{self.barrier} in {self.hazard}"
