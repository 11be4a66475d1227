from django.db import models


class BarrierOwner(models.Model):
    """The user responsible for a barrier. It is not part of any revision."""

    barrier = models.OneToOneField("Barrier", models.PROTECT, related_name="ownership")
    owner = models.ForeignKey("User", models.PROTECT, related_name="barrier_ownerships")

    def __str__(self) -> str:
        return f"{self.barrier}: {self.owner}"


class HazardDigest(models.Model):
    """A cached summary of a revision and its design result, for plant totals and quality checks.

    It is valid only while `source` matches the hazard's design assessment.
    """

    hazard = models.OneToOneField("Hazard", models.PROTECT, related_name="digest")
    source = models.CharField(max_length=100)
    data = models.JSONField()

    def __str__(self) -> str:
        return self.source
