from django.db import models


class BarrierOwner(models.Model):
    """Who answers for a barrier. It is not part of any revision."""

    barrier = models.OneToOneField("Barrier", models.PROTECT, related_name="ownership")
    owner = models.ForeignKey("User", models.PROTECT, related_name="barrier_ownerships")

    def __str__(self) -> str:
        return f"{self.barrier}: {self.owner}"


class HazardDigest(models.Model):
    """What plant totals and the plant's quality check need of a revision and its design result.

    A cache: it holds only while `source` is the one that the hazard's design assessment gives.
    """

    hazard = models.OneToOneField("Hazard", models.PROTECT, related_name="digest")
    source = models.CharField(max_length=100)
    data = models.JSONField()

    def __str__(self) -> str:
        return self.source
