from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet


class Gap(models.TextChoices):
    """Why a barrier's importance in a hazard is not known, or known only in part."""

    PENDING = "pending", _("being solved")
    FAILED = "failed", _("could not be solved")
    BOUNDED = "bounded", _("only bounds are known")
    NO_NUMBER = "no_number", _("a number is missing")
    NO_CREDIT = "no_credit", _("takes no credit")
    NO_OUTCOME = "no_outcome", _("no harmful outcome")
    NO_SEVERITY = "no_severity", _("a severity is missing")


class Barrier(models.Model):
    """A barrier across revisions. `hazard` is empty for a shared one; unused ones are retired.

    The fields from `use_count` on are totals over the hazards in service, and lower bounds if there
    are `gaps`. `barrier_totals.update` sets them in the transaction that changes a use.
    """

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
    use_count = models.PositiveIntegerField(default=0)
    importance = models.FloatField(null=True, blank=True)
    rise = models.FloatField(null=True, blank=True)
    severity = models.CharField(max_length=100, default="", blank=True)
    risk_class = models.CharField(max_length=20, default="", blank=True)
    gaps = models.CharField(max_length=200, default="", blank=True, help_text="Parted by spaces.")
    # Sort key: the importance, with 0 for unknown and -1 for zero, so that unknown comes first.
    precedence = models.FloatField(default=0.0)

    objects = SearchQuerySet.as_manager()

    class Meta:
        indexes = (
            models.Index(
                fields=["-precedence", "code", "id", "site"],
                condition=models.Q(use_count__gt=0),
                name="barrier_ranked",
            ),
            models.Index(
                fields=["site"],
                condition=models.Q(use_count__gt=0),
                name="barrier_in_service",
            ),
            models.Index(fields=["site"], condition=~models.Q(gaps=""), name="barrier_with_gaps"),
            models.Index(fields=["code", "id", "site"], name="barrier_by_code"),
        )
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

    The other fields say what the barrier's failure would do to the hazard as designed. With a
    `gap` the numbers are lower bounds, or None. `ranking.update_importance` sets them.
    """

    barrier = models.ForeignKey(Barrier, models.PROTECT, related_name="uses")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="barrier_uses")
    places = models.JSONField(default=list)
    tags = models.JSONField(default=list, blank=True, help_text="Keys of the tags that it needs.")
    importance = models.FloatField(null=True, blank=True, help_text="Weighted rise, per year.")
    rise = models.FloatField(null=True, blank=True, help_text="Per year.")
    pfd = models.FloatField(null=True, blank=True)
    effects = models.JSONField(default=list, blank=True)
    gap = models.CharField(max_length=20, choices=Gap, default=Gap.PENDING, blank=True)
    # The worst of `effects`, for the database to group by.
    worst_weight = models.FloatField(default=0.0)
    worst_severity = models.CharField(max_length=100, default="", blank=True)
    worst_class = models.CharField(max_length=20, default="", blank=True)
    ranked_from = models.CharField(max_length=64, default="", blank=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["barrier", "hazard"], name="one_use_per_hazard"),
        )

    def __str__(self) -> str:
        return f"{self.barrier} in {self.hazard}"


class NamedItem(models.Model):
    """A threat, event or outcome in a hazard's present revision, for the search."""

    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="named_items")
    kind = models.CharField(max_length=20)
    code = models.CharField(max_length=100)
    name = models.TextField()
    search_text = models.TextField(editable=False, default="")

    objects = SearchQuerySet.as_manager()

    def __str__(self) -> str:
        return self.code
