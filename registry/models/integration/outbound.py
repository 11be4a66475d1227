import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.encrypted import EncryptedField


class AllowedHost(models.Model):
    """A name, address or network that may be called although it is not public."""

    host = models.CharField(_("host"), max_length=253)
    port = models.PositiveIntegerField(_("port"), null=True, blank=True)
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        ordering = ("host", "id")

    def __str__(self) -> str:
        return self.host


class Webhook(models.Model):
    """An endpoint for a site's events. With no `events` it gets all, later kinds too."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="webhooks")
    name = models.CharField(_("name"), max_length=200)
    url = models.CharField(max_length=2000)
    events = models.JSONField(default=list, blank=True)
    enabled = models.BooleanField(default=True)
    secret = EncryptedField(max_length=100)
    old_secret = EncryptedField(max_length=100, blank=True)
    old_secret_until = models.DateTimeField(null=True, blank=True)
    busy_until = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return self.name


class DeliveryStatus(models.TextChoices):
    PENDING = "pending", _("Waiting")
    DELIVERED = "delivered", _("Delivered")
    FAILED = "failed", _("Given up")


class Delivery(models.Model):
    """One event for one webhook. `failures` counts since it was queued or last replayed."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="+")
    webhook = models.ForeignKey(Webhook, models.PROTECT, related_name="deliveries")
    uuid = models.UUIDField(default=uuid.uuid4, editable=False)
    event = models.CharField(max_length=60)
    body = models.TextField()
    status = models.CharField(max_length=20, choices=DeliveryStatus, default=DeliveryStatus.PENDING)
    failures = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    next_attempt_at = models.DateTimeField(null=True, blank=True, db_index=True)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.message_id

    @property
    def message_id(self) -> str:
        return f"msg_{self.uuid.hex}"


class Attempt(models.Model):
    """The response body is not stored, so that the log cannot be used to read another server."""

    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="attempts")
    at = models.DateTimeField()
    seconds = models.FloatField()
    status_code = models.PositiveSmallIntegerField(null=True, blank=True)
    fault = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return f"{self.delivery} {self.at}"
