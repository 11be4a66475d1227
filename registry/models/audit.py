import json
from datetime import UTC
from typing import Any

from django.db import models

from registry.models.base import SearchQuerySet
from registry.text import digest

FIRST_PREVIOUS_HASH = "0" * 64
STATUS_CHANGES = models.Q(action="hazard.updated", after_text__contains='"status":')


class AuditEntry(models.Model):
    """One link of the hash chain. Values are kept as text, since JSONB would alter them."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    actor = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    actor_name = models.CharField(max_length=150)
    token_name = models.CharField(max_length=100, blank=True)
    action = models.CharField(max_length=60)
    object_type = models.CharField(max_length=40)
    object_id = models.CharField(max_length=200)
    site = models.ForeignKey(
        "Site", models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    hazard = models.ForeignKey(
        "Hazard", models.PROTECT, null=True, blank=True, related_name="history", db_index=False
    )
    before_text = models.TextField()
    after_text = models.TextField()
    reason = models.TextField(blank=True)
    request_id = models.CharField(max_length=64, blank=True)
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)
    search_text = models.TextField(editable=False, default="")

    objects = SearchQuerySet.as_manager()

    class Meta:
        ordering = ("-sequence",)
        indexes = (
            models.Index(fields=["hazard", "sequence"], name="audit_of_hazard"),
            models.Index(fields=["action", "sequence"], name="audit_of_action"),
            models.Index(fields=["site", "actor"], name="audit_of_site"),
            # Covers the permission filter, so that skipping to a late page reads only the index.
            models.Index(fields=["sequence", "site", "actor"], name="audit_in_order"),
            # For the register on a date, which would otherwise read every change of an owner.
            models.Index(fields=["site", "at"], condition=STATUS_CHANGES, name="audit_of_status"),
            *(
                models.Index(fields=[name], name=f"audit_by_{name}")
                for name in ("actor_name", "object_id", "request_id")
            ),
        )

    def __str__(self) -> str:
        return f"{self.sequence} {self.action} {self.object_id}"

    @property
    def before(self) -> Any:
        return json.loads(self.before_text)

    @property
    def after(self) -> Any:
        return json.loads(self.after_text)

    def compute_hash(self) -> str:
        """Stored chains depend on this list: never change it."""
        return digest(
            [
                self.previous_hash,
                self.sequence,
                self.at.astimezone(UTC).isoformat(timespec="microseconds"),
                self.actor_id,
                self.actor_name,
                self.token_name,
                self.action,
                self.object_type,
                self.object_id,
                self.site_id,
                self.hazard_id,
                self.before_text,
                self.after_text,
                self.reason,
                self.request_id,
            ]
        )
