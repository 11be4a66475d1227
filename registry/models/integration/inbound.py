import json
from datetime import timedelta
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.encryption import Unreadable
from registry.models.base import SearchQuerySet
from registry.models.encrypted import EncryptedField

_MINUTES = [MinValueValidator(1), MaxValueValidator(366 * 24 * 60)]


class TagAlias(models.Model):
    """Another system's name for a tag. With no `equipment`, the tag is ignored."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="tag_aliases")
    alias = models.CharField(_("alias"), max_length=100)
    key = models.TextField(editable=False)
    equipment = models.ForeignKey(
        "Equipment", models.PROTECT, null=True, blank=True, related_name="aliases"
    )

    class Meta:
        ordering = ("key", "id")
        constraints = (models.UniqueConstraint(fields=["site", "key"], name="alias_per_site"),)

    def __str__(self) -> str:
        return self.alias


class FeedHealth(models.TextChoices):
    LIVE = "live", _("Up to date")
    WAITING = "waiting", _("Nothing received yet")
    FAILING = "failing", _("Pull failing")
    STALE = "stale", _("Stale")
    OFF = "off", _("Switched off")


class Source(models.Model):
    """A system that reports on a site's equipment, and the profile by which it is read."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="sources")
    code = models.SlugField(_("code"), unique=True)
    name = models.CharField(_("name"), max_length=200)
    enabled = models.BooleanField(default=True)
    # As text, since JSONB would reorder what the administrator wrote.
    profile_text = models.TextField()
    version = models.PositiveIntegerField(default=1, help_text="Of the profile.")
    built_in = models.CharField(max_length=50, blank=True, help_text="The profile's origin.")
    lacks_corrections = models.BooleanField(
        default=False, help_text="An upgrade corrected the built-in profile, but not this copy."
    )
    siteid = models.CharField(max_length=200, blank=True, help_text="The site in the source.")
    siteids_seen = models.JSONField(default=list, blank=True, help_text="In order of arrival.")
    stale_after_minutes = models.PositiveIntegerField(default=24 * 60, validators=_MINUTES)
    created_at = models.DateTimeField(default=timezone.now)
    last_heard_at = models.DateTimeField(null=True, blank=True)
    stale_announced = models.BooleanField(default=False)

    pull_url = models.CharField(max_length=2000, blank=True)
    pull_header = models.CharField(max_length=100, default="apikey")
    pull_secret = EncryptedField(max_length=4000, blank=True)
    pull_every_minutes = models.PositiveIntegerField(default=5, validators=_MINUTES)
    next_pull_at = models.DateTimeField(default=timezone.now)
    busy_until = models.DateTimeField(default=timezone.now)
    last_pull_at = models.DateTimeField(null=True, blank=True)
    pulled_until = models.DateTimeField(null=True, blank=True)
    pull_fault = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ("code",)

    def __str__(self) -> str:
        return self.code

    @property
    def profile(self) -> Any:
        return json.loads(self.profile_text)

    @property
    def current_fault(self) -> dict[str, Any] | None:
        """Why it cannot pull. A missing key shows at once: the next pull may be hours away."""
        if self.pull_url and isinstance(self.pull_secret, Unreadable):
            return {"code": "unreadable_key"}
        return self.pull_fault

    @property
    def is_behind(self) -> bool:
        """Whether the current risk may lack something that the source knows."""
        return self.health in (FeedHealth.STALE, FeedHealth.FAILING)

    @property
    def health(self) -> FeedHealth:
        quiet = timezone.now() - (self.last_heard_at or self.created_at)
        if not self.enabled:
            return FeedHealth.OFF
        if quiet > timedelta(minutes=self.stale_after_minutes):
            return FeedHealth.STALE
        if self.current_fault:
            return FeedHealth.FAILING
        return FeedHealth.LIVE if self.last_heard_at else FeedHealth.WAITING


class Record(models.Model):
    """A work order or test in the source system. `applied` is the state last applied from it."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="records")
    key = models.CharField(max_length=200)
    applied = models.JSONField(default=dict)
    is_open = models.BooleanField(default=False, help_text="By the source's word.")
    missing = models.BooleanField(default=False, help_text="A pull asked for it in vain.")
    review_at = models.DateTimeField(null=True, blank=True, db_index=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["source", "key"], name="record_per_source"),)

    def __str__(self) -> str:
        return self.key


class MessageStatus(models.TextChoices):
    ACCEPTED = "accepted", _("Accepted")
    INBOX = "inbox", _("Waiting in the inbox")
    IGNORED = "ignored", _("Ignored")
    DISMISSED = "dismissed", _("Dismissed")


class Message(models.Model):
    """One version of a record, as it was sent. Messages are never deleted.

    One with a `record` is in effect, even while it waits in the inbox with an open question.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="+")
    source = models.ForeignKey(Source, models.PROTECT, related_name="messages")
    raw_text = models.TextField()
    digest = models.CharField(max_length=64)
    date_order = models.CharField(max_length=20, blank=True, help_text="As its file showed it.")
    received_at = models.DateTimeField(default=timezone.now)
    batch_at = models.DateTimeField(null=True, blank=True)
    status = models.CharField(max_length=20, choices=MessageStatus)
    external_id = models.CharField(max_length=200, blank=True)
    tag = models.CharField(max_length=200, blank=True)
    fault = models.JSONField(null=True, blank=True)
    record = models.ForeignKey(
        Record, models.PROTECT, null=True, blank=True, related_name="messages"
    )
    facts = models.JSONField(null=True, blank=True)
    search_text = models.TextField(editable=False, default="")

    objects = SearchQuerySet.as_manager()

    class Meta:
        ordering = ("-id",)
        constraints = (models.UniqueConstraint(fields=["source", "digest"], name="message_once"),)
        indexes = (
            models.Index(fields=["status", "site"], name="message_status"),
            models.Index(fields=["source", "external_id"], name="message_external_id"),
        )

    def __str__(self) -> str:
        return self.external_id or str(self.pk)

    @property
    def raw(self) -> Any:
        return json.loads(self.raw_text)
