"""How reviews are shown."""

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.api import base
from registry.models import RiskClass
from registry.models.reviews import Review, ReviewCause, Timing
from registry.services.reviews.reasons import cause_text


class ReviewerField(base.OwnerField):
    def run_validation(self, data: object = serializers.empty) -> object:
        try:
            return super().run_validation(data)
        except serializers.ValidationError:
            if data is serializers.empty:
                raise
            message = _("The reviewer must be an active engineer or safety manager at the site.")
            raise serializers.ValidationError(message) from None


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

    approved_by = base.username_of()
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

    site = base.code_of()
    hazard = base.code_of()
    assignee = base.username_of()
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
    submitted_by = base.username_of()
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
