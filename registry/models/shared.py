import json
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet
from registry.models.hazards import Hazard


class ItemKind(models.TextChoices):
    """With an `s`, each value is the document's key for that list."""

    PARAMETER = "parameter", _("Parameter")
    EVENT = "event", _("Event")
    COMMON_CAUSE = "common_cause", _("Common cause")
    GATE = "gate", _("Gate")
    BARRIER = "barrier", _("Barrier")


class SharedItem(models.Model):
    """One item used by every hazard of its site that names it. Sites share nothing."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="shared_items")
    code = models.CharField(max_length=100)
    kind = models.CharField(max_length=20, choices=ItemKind)
    name = models.TextField()
    text = models.TextField()
    version = models.PositiveIntegerField(default=1)
    retired = models.BooleanField(default=False)
    updated_at = models.DateTimeField(default=timezone.now)
    search_text = models.TextField(editable=False, default="")
    hazards = models.ManyToManyField(Hazard, related_name="shared_items")

    objects = SearchQuerySet.as_manager()

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["site", "code"], name="shared_code_per_site"),
        )

    def __str__(self) -> str:
        return self.code

    @property
    def definition(self) -> dict[str, Any]:
        return dict(json.loads(self.text))
