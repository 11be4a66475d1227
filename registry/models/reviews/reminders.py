import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class DigestFrequency(models.TextChoices):
    DAILY = "daily", _("Every day")
    WEEKLY = "weekly", _("Once a week")
    NEVER = "never", _("Never")


class ReminderSettings(models.Model):
    """A user's choices. Only the hash of the calendar feed's secret is kept."""

    user = models.OneToOneField("User", models.PROTECT, related_name="+")
    digest = models.CharField(max_length=10, choices=DigestFrequency, default=DigestFrequency.DAILY)
    calendar_hash = models.CharField(max_length=64, blank=True, db_index=True)
    calendar_created_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.user)


class Milestone(models.Model):
    """Marks that a review's or action's stage was logged for this due date, to log it once."""

    subject_type = models.CharField(max_length=20)
    subject_id = models.PositiveBigIntegerField()
    stage = models.CharField(max_length=20)
    due_date = models.DateField()

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["subject_type", "subject_id", "stage", "due_date"], name="milestone_once"
            ),
        )

    def __str__(self) -> str:
        return f"{self.subject_type} {self.subject_id} {self.stage}"


class MailKind(models.TextChoices):
    DIGEST = "digest", _("Digest")
    ESCALATION = "escalation", _("Escalation")


class MailStatus(models.TextChoices):
    WAITING = "waiting", _("Waiting to be sent")
    SENT = "sent", _("Sent")
    NOT_NEEDED = "not_needed", _("Not needed")
    FAILED = "failed", _("Could not be sent")


class ReminderMail(models.Model):
    """One message. `key` is its day, week or batch; its text is written when it is sent."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="+")
    user = models.ForeignKey("User", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=MailKind)
    key = models.CharField(max_length=40)
    subjects = models.JSONField(default=list, blank=True)
    message_id = models.UUIDField(default=uuid.uuid4)
    status = models.CharField(
        max_length=20, choices=MailStatus, default=MailStatus.WAITING, db_index=True
    )
    attempts = models.PositiveSmallIntegerField(default=0)
    next_attempt_at = models.DateTimeField(default=timezone.now)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ("-id",)
        constraints = (
            models.UniqueConstraint(fields=["site", "kind", "key", "user"], name="reminder_once"),
        )

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
