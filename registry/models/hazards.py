import json
from datetime import UTC
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet, one_of
from registry.models.risk import Assessment, RiskClass, SolveStatus, State
from registry.text import digest
from solver.document import Document

if TYPE_CHECKING:
    from datetime import datetime


class HazardStatus(models.TextChoices):
    DRAFT = "draft", _("Draft")
    ACTIVE = "active", _("Active")
    RETIRED = "retired", _("Retired")


# `State.values` builds a new list each time, and a page reads `risk` hundreds of times.
_STATES = State.values


class HazardQuerySet(SearchQuerySet["Hazard"]):
    def in_service(self) -> Self:
        return self.exclude(status=HazardStatus.RETIRED)

    def for_listing(self) -> Self:
        """With all that a row of the register shows, in a fixed number of queries."""
        related = ("site", "area", "owner", "next_review__previous")
        return self.select_related(*related).prefetch_related("assessments", "effects")

    def worst_first(self) -> Self:
        return self.order_by("-risk_rank", "code")


class Hazard(models.Model):
    """A hazard across revisions. `name` and `top_event` are copies from the present revision."""

    code = models.CharField(_("code"), max_length=100, unique=True)
    site = models.ForeignKey("Site", models.PROTECT, related_name="hazards")
    area = models.ForeignKey("Area", models.PROTECT, null=True, blank=True, related_name="hazards")
    owner = models.ForeignKey(
        "User", models.PROTECT, null=True, blank=True, related_name="owned_hazards"
    )
    status = models.CharField(
        _("status"), max_length=20, choices=HazardStatus, default=HazardStatus.ACTIVE
    )
    name = models.TextField(_("name"))
    top_event = models.TextField(_("top event"))
    revision_number = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    search_text = models.TextField(editable=False, default="")
    # Copies from the current assessment, to filter and sort by.
    solve_status = models.CharField(max_length=20, choices=SolveStatus, default=SolveStatus.PENDING)
    risk_class = models.CharField(max_length=20, choices=RiskClass, default=RiskClass.UNASSESSED)
    risk_rank = models.PositiveSmallIntegerField(default=1)
    top_frequency = models.FloatField(null=True, blank=True)
    # When the current state next changes by time alone: a planned start, or an overdue test.
    changes_at = models.DateTimeField(null=True, blank=True, db_index=True)

    objects = HazardQuerySet.as_manager()

    class Meta:
        indexes = (models.Index(fields=["-risk_rank", "code"], name="hazard_worst_first"),)
        constraints = (one_of("status", HazardStatus, "known_hazard_status"),)

    def __str__(self) -> str:
        return self.code

    @property
    def revision(self) -> "Revision":
        """The present revision. One query each time."""
        return self.revisions.get(number=self.revision_number)

    def revision_as_of(self, moment: "datetime") -> "Revision | None":
        return self.revisions.filter(created_at__lte=moment).order_by("-number").first()

    @property
    def impairment_ids(self) -> list[int]:
        return sorted(effect.impairment_id for effect in self.effects.all())

    @property
    def threat_present(self) -> bool:
        return any(effect.threat_present for effect in self.effects.all())

    @property
    def risk(self) -> dict[str, Assessment]:
        """The assessment of each state. No query after `for_listing()`."""
        found = {assessment.state: assessment for assessment in self.assessments.all()}
        return {state: found[state] for state in _STATES}


class Revision(models.Model):
    """An immutable, self-contained document. Kept as text, since JSONB would alter it."""

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    text = models.TextField()
    author = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    author_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(blank=True)
    hash = models.CharField(max_length=64)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["hazard", "number"], name="revision_number_per_hazard"),
        )

    def __str__(self) -> str:
        return f"{self.hazard} r{self.number}"

    @cached_property
    def data(self) -> dict[str, Any]:
        return dict(json.loads(self.text))

    @cached_property
    def document(self) -> Document:
        return Document.model_validate(self.data)

    def compute_hash(self) -> str:
        return digest(
            [
                self.hazard_id,
                self.number,
                self.text,
                self.author_id,
                self.author_name,
                self.created_at.astimezone(UTC).isoformat(timespec="microseconds"),
                self.reason,
            ]
        )
