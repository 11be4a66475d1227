"""Reviews."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.db.models import Case, Count, Prefetch, Q, QuerySet, When
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of, username_of
from registry.listing.filters import IdFilter, Ordering, SiteFilterSet
from registry.listing.page_filters import SEARCH_AND_PLACE, SearchBox, Select, Subsets, user_choices
from registry.models import Assessment, Hazard, RiskClass, Site, State, User
from registry.models.reviews import Review, ReviewCause, ReviewStatus, Timing
from registry.models.reviews.reviews import CHANGED_SINCE_APPROVAL, SOON_DAYS
from registry.models.site_dates import by_site_day
from registry.services.base.permissions import Right
from registry.services.reviews.policy import members_with
from registry.services.reviews.reasons import cause_text

# The page's tiles: a name, and the condition that a pending review must meet.
TILES: dict[str, tuple[Any, Callable[[], Q]]] = {
    "overdue": (_("Overdue"), lambda: by_site_day("due_date__lt")),
    "soon": (
        _("Due within 30 days"),
        lambda: by_site_day("due_date__lte", SOON_DAYS) & by_site_day("due_date__gte"),
    ),
    "submitted": (_("Waiting for approval"), lambda: Q(status=ReviewStatus.SUBMITTED)),
    "changed": (_("Changed since approval"), lambda: CHANGED_SINCE_APPROVAL),
    "never": (_("Never approved"), lambda: Q(previous=None)),
}


def _pending_where(condition: Callable[[], Q]) -> Callable[[Any], Any]:
    return lambda rows: rows.pending().filter(condition())


# What the page can show: its name, and the rows.
SUBSETS: dict[str, tuple[Any, Callable[[Any], Any]]] = {
    "": (_("Next reviews"), lambda rows: rows.pending()),
    **{key: (name, _pending_where(condition)) for key, (name, condition) in TILES.items()},
    "approved": (_("Past approvals"), lambda rows: rows.filter(status=ReviewStatus.APPROVED)),
}


def timing_field() -> serializers.ChoiceField:
    return serializers.ChoiceField(Timing.choices, allow_null=True, read_only=True)


class ReviewCauseSerializer(serializers.ModelSerializer[ReviewCause]):
    text = serializers.SerializerMethodField()
    details = serializers.DictField(read_only=True)

    class Meta:
        model = ReviewCause
        fields = ("kind", "due_date", "text", "details", "created_at")
        read_only_fields = fields

    def get_text(self, cause: ReviewCause) -> str:
        return cause_text(cause)


class ReviewApprovalSerializer(serializers.ModelSerializer[Review]):
    """What the approval pinned. `self_approved` marks the exception for a one-person site."""

    approved_by = username_of()
    revision = serializers.IntegerField(source="revision_number")
    matrix_version = serializers.IntegerField(source="matrix.version")
    solver_version = serializers.CharField(source="result.solver_version")
    design_class = serializers.ChoiceField(RiskClass.choices)
    current_class = serializers.ChoiceField(RiskClass.choices)

    class Meta:
        model = Review
        fields = (
            *("approved_by", "approved_at", "self_approved", "revision", "matrix_version"),
            *("solver_version", "design_class", "current_class", "incomplete", "bound", "judged"),
            *("justification", "accepted_until"),
        )


class ReviewSerializer(serializers.ModelSerializer[Review]):
    """`due_date` is the earliest of `interval_ends` and the causes' dates, in the site's zone."""

    site = code_of()
    hazard = code_of()
    assignee = username_of()
    timing = timing_field()
    causes = ReviewCauseSerializer(many=True, read_only=True)
    risk_class = serializers.ChoiceField(
        RiskClass.choices, help_text="The worse of the last known design and current classes."
    )
    needs_acceptance = serializers.BooleanField()
    changed_since_approval = serializers.BooleanField()
    changed_since_submission = serializers.BooleanField()
    acceptance_expired = serializers.BooleanField()
    submission = serializers.IntegerField(source="submissions", help_text="Counts submissions.")
    submitted_revision = serializers.IntegerField(source="revision_number", allow_null=True)
    submitted_by = username_of()
    approval = serializers.SerializerMethodField()

    class Meta:
        model = Review
        fields = (
            *("id", "site", "hazard", "number", "previous", "status", "assignee", "due_date"),
            *("timing", "counted_from", "interval_months", "interval_ends", "causes"),
            *("risk_class", "needs_acceptance", "changed_since_approval", "acceptance_expired"),
            *("summary", "submission", "submitted_revision", "submitted_by", "submitted_at"),
            *("changed_since_submission", "sent_back_reason", "approval", "created_at"),
        )

    @extend_schema_field(ReviewApprovalSerializer(allow_null=True))
    def get_approval(self, review: Review) -> object:
        return ReviewApprovalSerializer(review).data if review.is_approved else None


class ReviewFilter(SiteFilterSet):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    campaign = IdFilter("causes__campaign")
    assignee = filters.CharFilter("assignee__username")
    status = filters.MultipleChoiceFilter(choices=ReviewStatus.choices, distinct=False)
    timing = filters.ChoiceFilter(choices=Timing.choices, method="by_timing")
    due_by = filters.DateFilter(method="by_date", help_text="Not yet approved, and due by then.")
    changed_since_approval = filters.BooleanFilter(method="by_change")
    ordering = Ordering("id", "due_date", "approved_at", hazard="hazard__code")

    def by_timing(self, rows: Any, name: str, value: str) -> Any:
        return rows.with_timing(value)

    def by_date(self, rows: Any, name: str, value: Any) -> Any:
        return rows.pending().filter(due_date__lte=value)

    def by_change(self, rows: Any, name: str, value: bool) -> Any:
        changed = rows.changed_since_approval()
        return changed if value else rows.exclude(next_of=None).exclude(pk__in=changed)


def with_risk(reviews: Any) -> Any:
    current = Assessment.objects.filter(state=State.CURRENT)
    return reviews.prefetch_related(Prefetch("hazard__assessments", current, "now"))


def reviewers_at(sites: list[Site]) -> QuerySet[User]:
    users = User.objects.none()
    for site in sites:
        users |= members_with(Right.EDIT, site, superusers=True)
    return users.order_by("username")


def _of_named_hazard(rows: Any, name: str, words: str) -> Any:
    return rows.filter(hazard__in=Hazard.objects.search(words))


class ReviewListing(Listing):
    name = "reviews"
    title = _("Reviews")
    intro = _("Every hazard in service has a next review. The earliest comes first.")
    queryset = (
        Review.objects.for_listing()
        .select_related("matrix", "result")
        .defer("result__text", "result__figures", "matrix__definition")
        .order_by(Case(When(next_of=None, then=1), default=0), "-approved_at", "due_date", "id")
    )
    serializer_class = ReviewSerializer
    filterset_class = ReviewFilter
    joined_on_page = ("site", "hazard__area", "assignee", "previous")
    page_filters = {
        **SEARCH_AND_PLACE,
        "search": SearchBox(method=_of_named_hazard),
        "assignee": Select(
            _("Reviewer"),
            lambda listing: user_choices(reviewers_at(listing.sites)),
            _("Anyone"),
            field_name="assignee",
        ),
        "show": Subsets(_("Show"), SUBSETS),
    }

    @cached_property
    def counts(self) -> dict[str, int]:
        """Of the pending reviews and of each tile, in one query."""
        tiles = {key: Count("pk", filter=condition()) for key, (_name, condition) in TILES.items()}
        return dict(self.filtered(without=["show"]).pending().aggregate(all=Count("pk"), **tiles))

    def get_count(self) -> int | None:
        show = self.chosen("show") or "all"
        return self.counts.get(show) if self._rows is None else None

    def get_page_rows(self) -> Any:
        if self.chosen("show") == "approved":
            return with_risk(self.filtered()).order_by("-approved_at", "id")
        return with_risk(self.filtered()).order_by("due_date", "-hazard__risk_rank", "id")
