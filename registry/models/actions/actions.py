from typing import Self

from django.db import models
from django.db.models import Case, F, Q, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet, one_of
from registry.models.site_dates import by_site_day, today_at
from registry.models.sites import Site


class ActionStatus(models.TextChoices):
    OPEN = "open", _("Open")
    IN_PROGRESS = "in_progress", _("In progress")
    COMPLETED = "completed", _("Awaiting verification")
    VERIFIED = "verified", _("Verified")
    CANCELLED = "cancelled", _("Cancelled")


TO_DO = (ActionStatus.OPEN, ActionStatus.IN_PROGRESS)
CLOSED = (ActionStatus.VERIFIED, ActionStatus.CANCELLED)


class Priority(models.TextChoices):
    URGENT = "urgent", _("Urgent")
    HIGH = "high", _("High")
    MEDIUM = "medium", _("Medium")
    LOW = "low", _("Low")


class ActionQuerySet(SearchQuerySet["Action"]):
    def to_do(self) -> Self:
        return self.filter(status__in=TO_DO)

    def unclosed(self) -> Self:
        """Still to be done, or to be verified."""
        return self.exclude(status__in=CLOSED)

    def overdue(self) -> Self:
        return self.to_do().filter(by_site_day("due_date__lt"))

    def for_listing(self) -> Self:
        return self.select_related(
            "site", "hazard", "barrier", "scenario", "owner", "completed_by", "verified_by"
        )

    def most_urgent_first(self) -> Self:
        stage = Case(When(status__in=TO_DO, then=0), When(status__in=CLOSED, then=2), default=1)
        priority = Case(*(When(priority=p, then=n) for n, p in enumerate(Priority.values)))
        return self.order_by(stage, F("due_date").asc(nulls_last=True), priority, "id")


class Action(models.Model):
    """Something to be done. `owner_text` and `due_text` keep a worksheet's own words."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="actions")
    hazard = models.ForeignKey(
        "Hazard", models.PROTECT, null=True, blank=True, related_name="actions"
    )
    barrier = models.ForeignKey(
        "Barrier", models.PROTECT, null=True, blank=True, related_name="actions"
    )
    incident = models.ForeignKey(
        "Incident", models.PROTECT, null=True, blank=True, related_name="actions"
    )
    scenario = models.ForeignKey(
        "SavedScenario", models.PROTECT, null=True, blank=True, related_name="actions"
    )
    title = models.CharField(_("title"), max_length=1000)
    description = models.CharField(_("description"), max_length=20_000, blank=True)
    owner = models.ForeignKey(
        "User", models.PROTECT, null=True, blank=True, related_name="owned_actions"
    )
    owner_text = models.CharField(max_length=200, blank=True)
    due_date = models.DateField(_("due date"), null=True, blank=True)
    due_text = models.CharField(max_length=200, blank=True)
    priority = models.CharField(
        _("priority"), max_length=20, choices=Priority, default=Priority.MEDIUM
    )
    work_order = models.CharField(_("work order"), max_length=100, blank=True)
    status = models.CharField(max_length=20, choices=ActionStatus, default=ActionStatus.OPEN)
    evidence = models.CharField(_("evidence"), max_length=20_000, blank=True)
    completed_by = models.ForeignKey(
        "User", models.PROTECT, null=True, blank=True, related_name="+"
    )
    completed_at = models.DateTimeField(null=True, blank=True)
    verified_by = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    verified_at = models.DateTimeField(null=True, blank=True)
    status_note = models.TextField(blank=True, help_text="Why it was verified, reopened or ended.")
    source_key = models.CharField(max_length=200, blank=True)
    source_file = models.CharField(max_length=255, blank=True)
    source_sheet = models.CharField(max_length=200, blank=True)
    source_row = models.PositiveIntegerField(null=True, blank=True)
    created_by_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)
    search_text = models.TextField(editable=False, default="", blank=True)

    objects = ActionQuerySet.as_manager()

    class Meta:
        indexes = (models.Index(fields=["status", "due_date"], name="action_due"),)
        constraints = (
            one_of("status", ActionStatus, "known_action_status"),
            models.UniqueConstraint(
                fields=["site", "source_key"],
                condition=~Q(source_key=""),
                name="one_action_per_source",
            ),
        )

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def is_to_do(self) -> bool:
        return self.status in TO_DO

    @property
    def evidence_is_fixed(self) -> bool:
        return self.completed_at is not None

    @property
    def overdue(self) -> bool:
        due = self.due_date
        return self.is_to_do and due is not None and due < today_at(self.site)
