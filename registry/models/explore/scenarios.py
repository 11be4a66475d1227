import json
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.risk import State


class ChangeList(models.Model):
    """Changes to a hazard, from one of its states. Kept as text, since JSONB would alter them."""

    state = models.CharField(max_length=20, choices=State)
    changes_text = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    @property
    def changes(self) -> list[dict[str, Any]]:
        return list(json.loads(self.changes_text))


class WhatIf(ChangeList):
    """A what-if question, stored under the hash of its content so that it has a short URL."""

    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="what_ifs")
    key = models.CharField(max_length=32)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["hazard", "key"], name="what_if_key"),)

    def __str__(self) -> str:
        return self.key


class SavedScenario(ChangeList):
    """A what-if with a name. It is retired, never deleted, so other records may point at it.

    `revision_number` is the revision that its changes were last saved, or promoted, on.
    """

    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="saved_scenarios")
    name = models.CharField(_("name"), max_length=200)
    description = models.TextField(_("description"), blank=True)
    revision_number = models.PositiveIntegerField()
    promoted_revision = models.PositiveIntegerField(null=True, blank=True)
    retired = models.BooleanField(default=False)
    version = models.PositiveIntegerField(default=1)
    author_name = models.CharField(max_length=150)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("retired", "-id")

    def __str__(self) -> str:
        return self.name
