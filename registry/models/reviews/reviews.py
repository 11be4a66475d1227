from datetime import date
from typing import Self

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models.base import one_of
from registry.models.hazards import Hazard, HazardStatus, Revision
from registry.models.risk import RiskClass, rank
from registry.models.site_dates import by_site_day, today_at

SOON_DAYS = 30


class ReviewStatus(models.TextChoices):
    UNASSIGNED = "unassigned", _("Not assigned")
    ASSIGNED = "assigned", _("Assigned")
    IN_PROGRESS = "in_progress", _("In progress")
    SUBMITTED = "submitted", _("Submitted")
    SENT_BACK = "sent_back", _("Sent back")
    APPROVED = "approved", _("Approved")


class Timing(models.TextChoices):
    OVERDUE = "overdue", _("Overdue")
    DUE = "due", _("Due today")
    SOON = "soon", _("Due soon")
    LATER = "later", _("Not yet due")


def timing_of(due_date: date, today: date) -> Timing:
    days = (due_date - today).days
    if days <= 0:
        return Timing.OVERDUE if days else Timing.DUE
    return Timing.SOON if days <= SOON_DAYS else Timing.LATER


class CauseKind(models.TextChoices):
    CLASS_WORSENED = "class_worsened", _("The class worsened")
    CHANGED = "changed", _("The bow-tie changed")
    SHARED_CHANGED = "shared_changed", _("A shared item changed")
    TESTS_FAILED = "tests_failed", _("Repeated test failures")
    INCIDENT = "incident", _("Incident")
    ACCEPTANCE_ENDS = "acceptance_ends", _("The acceptance expires")
    CAMPAIGN = "campaign", _("Campaign")
    REQUESTED = "requested", _("Brought forward")


CHANGED_SINCE_APPROVAL = Q(previous__revision_number__lt=F("hazard__revision_number"))


class ReviewQuerySet(models.QuerySet["Review"]):
    def pending(self) -> Self:
        """The next review of each hazard in service."""
        return self.exclude(next_of=None).exclude(hazard__status=HazardStatus.RETIRED)

    def due_within(self, days: int) -> Self:
        """0 gives what is due or overdue, and -1 what is overdue."""
        return self.pending().filter(by_site_day("due_date__lte", days))

    def with_timing(self, timing: str) -> Self:
        after, until = {
            Timing.OVERDUE: (None, -1),
            Timing.DUE: (-1, 0),
            Timing.SOON: (0, SOON_DAYS),
            Timing.LATER: (SOON_DAYS, None),
        }[Timing(timing)]
        rows = self.pending() if until is None else self.due_within(until)
        return rows if after is None else rows.filter(by_site_day("due_date__gt", after))

    def changed_since_approval(self) -> Self:
        return self.exclude(next_of=None).filter(CHANGED_SINCE_APPROVAL)

    def for_listing(self) -> Self:
        related = ("site", "hazard__area", "assignee", "previous", "submitted_by", "approved_by")
        return self.select_related(*related).defer("hazard__search_text").prefetch_related("causes")


class Review(models.Model):
    """A hazard has one review that is not yet approved, `hazard.next_review`.

    `due_date` is the earliest of `interval_ends` and the dates of its causes. The two classes
    follow the hazard's last known ones until approval, which fixes them along with the revision,
    the results and the matrix.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="reviews")
    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="reviews")
    next_of = models.OneToOneField(
        Hazard, models.PROTECT, null=True, blank=True, related_name="next_review"
    )
    previous = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="following"
    )
    number = models.PositiveIntegerField(default=1)
    status = models.CharField(max_length=20, choices=ReviewStatus, default=ReviewStatus.UNASSIGNED)
    assignee = models.ForeignKey(
        "User", models.PROTECT, null=True, blank=True, related_name="assigned_reviews"
    )

    counted_from = models.DateField()
    interval_months = models.PositiveSmallIntegerField()
    interval_ends = models.DateField()
    due_date = models.DateField(db_index=True)
    design_class = models.CharField(max_length=20, choices=RiskClass, blank=True)
    current_class = models.CharField(max_length=20, choices=RiskClass, blank=True)
    followed_revision = models.PositiveIntegerField(default=0)

    submissions = models.PositiveIntegerField(default=0)
    summary = models.TextField(blank=True)
    revision_number = models.PositiveIntegerField(null=True, blank=True)
    submitted_class = models.CharField(max_length=20, choices=RiskClass, blank=True)
    submitted_by = models.ForeignKey(
        "User", models.PROTECT, null=True, blank=True, related_name="+"
    )
    submitted_at = models.DateTimeField(null=True, blank=True)
    sent_back_reason = models.TextField(blank=True)

    approved_by = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(null=True, blank=True)
    self_approved = models.BooleanField(default=False)
    result = models.ForeignKey("Result", models.PROTECT, null=True, blank=True, related_name="+")
    current_result = models.ForeignKey(
        "Result", models.PROTECT, null=True, blank=True, related_name="+"
    )
    matrix = models.ForeignKey(
        "RiskMatrix", models.PROTECT, null=True, blank=True, related_name="+"
    )
    # The caveats of the approved class, as on an assessment.
    incomplete = models.BooleanField(default=False)
    bound = models.BooleanField(default=False)
    judged = models.BooleanField(default=False)
    justification = models.TextField(blank=True)
    accepted_until = models.DateField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    objects = ReviewQuerySet.as_manager()

    class Meta:
        constraints = (
            one_of("status", ReviewStatus, "known_review_status"),
            models.UniqueConstraint(fields=["hazard", "number"], name="review_number_per_hazard"),
            models.CheckConstraint(
                condition=Q(due_date__lte=F("interval_ends")), name="review_within_interval"
            ),
        )

    def __str__(self) -> str:
        return f"{self.hazard} #{self.number}"

    def with_cached_hazard(self) -> Self:
        """For `hazard.next_review`: reuse that hazard and its site, which saves two queries."""
        if self.next_of:
            self.hazard, self.site = self.next_of, self.next_of.site
        return self

    @property
    def is_approved(self) -> bool:
        return self.status == ReviewStatus.APPROVED

    @property
    def is_submitted(self) -> bool:
        return self.status == ReviewStatus.SUBMITTED

    @property
    def submitted_revision(self) -> Revision:
        """For a review that has been submitted. One query each time."""
        return self.hazard.revisions.get(number=self.revision_number or 0)

    @property
    def evidence_is_fixed(self) -> bool:
        return self.is_approved or self.is_submitted

    @property
    def risk_class(self) -> str:
        """The worse of the two classes."""
        known = [name for name in (self.design_class, self.current_class) if name]
        return max(known, key=rank, default=RiskClass.UNASSESSED.value)

    @property
    def needs_acceptance(self) -> bool:
        return self.risk_class in (RiskClass.TOLERABLE, RiskClass.INTOLERABLE)

    @property
    def timing(self) -> Timing | None:
        """None once approved, and while the hazard is retired."""
        if self.is_approved or self.hazard.status == HazardStatus.RETIRED:
            return None
        return timing_of(self.due_date, today_at(self.site))

    @property
    def last_approval(self) -> "Review | None":
        return self if self.is_approved else self.previous

    @property
    def changed_since_approval(self) -> bool:
        approval = self.last_approval
        return approval is not None and approval.revision_number != self.hazard.revision_number

    @property
    def changed_since_submission(self) -> bool:
        return self.is_submitted and self.revision_number != self.hazard.revision_number

    @property
    def acceptance_expired(self) -> bool:
        until = self.last_approval.accepted_until if self.last_approval else None
        return until is not None and until < today_at(self.site)


class ReviewCause(models.Model):
    """Why a review is due no later than `due_date`. `key` tells causes of one kind apart."""

    review = models.ForeignKey(Review, models.PROTECT, related_name="causes")
    kind = models.CharField(max_length=20, choices=CauseKind)
    key = models.CharField(max_length=200, blank=True)
    details = models.JSONField(default=dict, blank=True)
    campaign = models.ForeignKey(
        "Campaign", models.PROTECT, null=True, blank=True, related_name="causes"
    )
    due_date = models.DateField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("due_date", "id")

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


class BarrierCheck(models.Model):
    """A reviewer's answers on one barrier. They hold while it has the same `fingerprint`."""

    review = models.ForeignKey(Review, models.PROTECT, related_name="checks")
    code = models.CharField(max_length=100)
    fingerprint = models.CharField(max_length=64)
    effective = models.BooleanField(null=True, blank=True)
    independent = models.BooleanField(null=True, blank=True)
    auditable = models.BooleanField(null=True, blank=True)
    note = models.TextField(blank=True)
    checked_by_name = models.CharField(max_length=150)
    checked_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["review", "code"], name="one_check_per_barrier"),
        )

    def __str__(self) -> str:
        return self.code


class Campaign(models.Model):
    """The review of every hazard of an area by one date. Hazards join while it is open."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="campaigns")
    area = models.ForeignKey("Area", models.PROTECT, related_name="campaigns")
    name = models.CharField(_("name"), max_length=200)
    due_date = models.DateField(_("due date"))
    assignee = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    created_by_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True, blank=True)
    cancelled = models.BooleanField(default=False)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> "CampaignStatus":
        if self.closed_at is None:
            return CampaignStatus.OPEN
        return CampaignStatus.CANCELLED if self.cancelled else CampaignStatus.COMPLETED

    @property
    def timing(self) -> Timing | None:
        return None if self.closed_at else timing_of(self.due_date, today_at(self.site))


class CampaignStatus(models.TextChoices):
    OPEN = "open", _("Open")
    COMPLETED = "completed", _("Completed")
    CANCELLED = "cancelled", _("Cancelled")
