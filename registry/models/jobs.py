from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.request_ids import current_request_id


class JobStatus(models.TextChoices):
    QUEUED = "queued", _("Queued")
    RUNNING = "running", _("Running")
    SUCCEEDED = "succeeded", _("Succeeded")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")


UNFINISHED = (JobStatus.QUEUED, JobStatus.RUNNING)


class Queue(models.IntegerChoices):
    """Lower goes first."""

    URGENT = 0, "urgent"
    DEFAULT = 1, "default"
    BULK = 2, "bulk"


class Job(models.Model):
    """Work for a worker. Only the holder of the `lease` may finish it."""

    kind = models.CharField(max_length=40)
    queue = models.PositiveSmallIntegerField(choices=Queue, default=Queue.DEFAULT)
    status = models.CharField(max_length=20, choices=JobStatus, default=JobStatus.QUEUED)
    site = models.ForeignKey("Site", models.PROTECT, related_name="jobs")
    hazard = models.ForeignKey("Hazard", models.PROTECT, null=True, blank=True, related_name="jobs")
    payload = models.JSONField(default=dict)
    output = models.JSONField(null=True, blank=True)
    error = models.TextField(blank=True)
    progress = models.FloatField(default=0.0, help_text="From 0 to 1.")
    attempts = models.PositiveSmallIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    lease = models.UUIDField(null=True, blank=True)
    lease_expires_at = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    request_id = models.CharField(
        max_length=64, blank=True, default=current_request_id, db_default=""
    )
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True, db_index=True)

    class Meta:
        indexes = (models.Index(fields=["status", "queue", "id"], name="job_next"),)

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    @property
    def finished(self) -> bool:
        return self.status not in UNFINISHED


class PeriodicRun(models.Model):
    """When a periodic task last began. Of several schedulers, the one that updates it runs it."""

    name = models.CharField(max_length=100, primary_key=True)
    started_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
