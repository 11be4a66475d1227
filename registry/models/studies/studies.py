from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet
from registry.text import fold

TEXT_CELLS = (
    *("area", "node", "intent", "parameter", "guide_word", "event", "causes", "consequences"),
    *("safeguards", "mitigations", "recommendations"),
)
CELLS = (*TEXT_CELLS, "category", "severity", "likelihood", "probability_index", "severity_index")


class StudyKind(models.TextChoices):
    HAZOP = "hazop", _("HAZOP")
    WHAT_IF = "what_if", _("What-if")
    FMEA = "fmea", _("FMEA / FMECA")


def _index(lowest: int, highest: int) -> "models.SmallIntegerField[Any, Any]":
    limits = [MinValueValidator(lowest), MaxValueValidator(highest)]
    return models.SmallIntegerField(null=True, blank=True, validators=limits)


class Study(models.Model):
    """`sheet_import` is the last import that changed it. `prefix` starts its bow-ties' codes."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="studies")
    kind = models.CharField(max_length=20, choices=StudyKind)
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=10_000)
    prefix = models.CharField(max_length=20, blank=True)
    retired = models.BooleanField(default=False)
    sheet_import = models.ForeignKey(
        "SheetImport", models.PROTECT, null=True, blank=True, related_name="studies"
    )
    version = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    search_text = models.TextField(editable=False, default="", blank=True)

    objects = SearchQuerySet.as_manager()

    class Meta:
        ordering = ("search_text", "id")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **options: Any) -> None:
        self.search_text, self.updated_at = fold(self.name, self.description), timezone.now()
        super().save(*args, **options)


class StudyRow(models.Model):
    """A cell that lists several things has one on each line. Its class is never stored.

    `source_cells` are the cells as a file last gave them, and `source_details` what else it gave,
    such as numbers. `clashes` names the cells that were changed both here and in the file. `built`
    is the digest of the bow-tie as the rows made it. A removed row stays, so that importing its
    file again does not bring it back.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="+")
    study = models.ForeignKey(Study, models.PROTECT, related_name="rows")
    position = models.PositiveIntegerField(default=0)
    area = models.TextField(blank=True)
    node = models.TextField(blank=True)
    intent = models.TextField(blank=True)
    parameter = models.TextField(blank=True)
    guide_word = models.TextField(blank=True)
    event = models.TextField(blank=True)
    causes = models.TextField(blank=True)
    consequences = models.TextField(blank=True)
    safeguards = models.TextField(blank=True)
    mitigations = models.TextField(blank=True)
    recommendations = models.TextField(blank=True)
    category = models.TextField(blank=True)
    severity = models.TextField(blank=True)
    likelihood = models.TextField(blank=True)
    probability_index = _index(-6, -1)
    severity_index = _index(0, 3)
    hazard = models.ForeignKey(
        "Hazard", models.PROTECT, null=True, blank=True, related_name="study_rows"
    )
    changed_since_linked = models.BooleanField(default=False)
    built = models.CharField(max_length=64, blank=True)
    source_key = models.CharField(max_length=64, blank=True, db_index=True)
    source_file = models.TextField(blank=True)
    source_sheet = models.TextField(blank=True)
    source_row = models.PositiveIntegerField(null=True, blank=True)
    source_cells = models.JSONField(default=dict, blank=True)
    source_details = models.JSONField(default=dict, blank=True)
    clashes = models.JSONField(default=list, blank=True)
    left_file = models.BooleanField(default=False)
    removed = models.BooleanField(default=False)
    version = models.PositiveIntegerField(default=1)
    search_text = models.TextField(editable=False, default="", blank=True)

    objects = SearchQuerySet.as_manager()

    class Meta:
        ordering = ("study_id", "position", "id")
        indexes = (models.Index(fields=["study", "position"]),)

    def __str__(self) -> str:
        return self.deviation

    @property
    def deviation(self) -> str:
        return self.event or f"{self.guide_word} {self.parameter}".strip()

    @property
    def file_says(self) -> dict[str, Any]:
        return {name: self.in_file(name) for name in self.clashes}

    @property
    def ratings_as_written(self) -> dict[str, str]:
        return dict(self.source_details.get("ratings", {}))

    def in_file(self, name: str) -> Any:
        return self.source_cells.get(name, None if name.endswith("_index") else "")

    def update_search_text(self) -> None:
        self.search_text = fold(*filter(None, (getattr(self, name) for name in TEXT_CELLS)))


class CriticalityRule(models.Model):
    """Measures are due for a failure mode whose criticality index is `threshold` or more."""

    site = models.OneToOneField("Site", models.PROTECT, related_name="criticality_rule")
    threshold = _index(-6, 2)

    def __str__(self) -> str:
        return str(self.threshold)
