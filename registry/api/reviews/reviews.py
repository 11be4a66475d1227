"""Reviews, and the steps that they go through."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import reason_field, text_field
from registry.api.reviews.shapes import ReviewerField
from registry.api.schema import ref
from registry.api.writes import step_view
from registry.lists.reviews import ReviewListing
from registry.models import RiskClass, State
from registry.services.base.errors import Conflict
from registry.services.reviews import approval, checklist, flow


class _Reviews(base.RegisterView):
    listing_class = ReviewListing


class ReviewList(_Reviews, base.ListView):
    """Each hazard's next review by due date, then the approved ones."""


class ReviewDetail(_Reviews, base.DetailView):
    """A review."""


class ReviewStart(base.Input):
    pass


class ReviewWithdrawal(base.Input):
    reason = reason_field()


class ReviewAssignment(ReviewWithdrawal):
    assignee = ReviewerField(required=True)


class ReviewAdvance(base.Input):
    reason = serializers.CharField()
    due_date = serializers.DateField(required=False, help_text="Today, unless given.")


class ReviewSubmission(base.Input):
    summary = text_field()
    revision = serializers.IntegerField(
        required=False, help_text="The revision that you reviewed; 409 if there is a later one."
    )


class _Verdict(base.Input):
    submission = serializers.IntegerField(
        required=False, help_text="The submission that you read; 409 if there is a later one."
    )


class ReviewSendingBack(_Verdict):
    reason = serializers.CharField()


class ReviewAcceptance(_Verdict):
    justification = text_field()
    accepted_until = serializers.DateField(required=False, allow_null=True)
    risk_class = serializers.ChoiceField(
        RiskClass.choices, required=False, help_text="The class that you saw; 409 if it has moved."
    )


STEPS = {
    name: step_view(_Reviews, service, shape, description)
    for name, service, shape, description in (
        ("assign", flow.assign, ReviewAssignment, "Name the reviewer."),
        ("bring-forward", flow.bring_forward, ReviewAdvance, "Make it due sooner."),
        ("start", flow.start, ReviewStart, "Start it; one that is nobody's becomes yours."),
        ("submit", flow.submit, ReviewSubmission, "Submit it for approval."),
        ("withdraw", flow.withdraw, ReviewWithdrawal, "Take the submission back."),
        ("send-back", approval.send_back, ReviewSendingBack, "Send it back to the reviewer."),
        ("approve", approval.approve, ReviewAcceptance, "Approve it, and open the next."),
    )
}


class ChecklistAnswer(base.Input):
    barrier = serializers.CharField()
    effective = serializers.BooleanField(required=False, allow_null=True)
    independent = serializers.BooleanField(required=False, allow_null=True)
    auditable = serializers.BooleanField(required=False, allow_null=True)
    note = text_field()


class ChecklistChanges(ReviewSubmission):
    answers = ChecklistAnswer(many=True, required=False)


class ChecklistLine(serializers.Serializer[Any]):
    barrier = serializers.CharField(source="barrier.code")
    name = serializers.CharField(source="barrier.name")
    effective = serializers.BooleanField(source="check.effective", allow_null=True)
    independent = serializers.BooleanField(source="check.independent", allow_null=True)
    auditable = serializers.BooleanField(source="check.auditable", allow_null=True)
    note = serializers.CharField(source="check.note", default="")
    checked_by = serializers.CharField(source="check.checked_by_name", allow_null=True)
    checked_at = serializers.DateTimeField(source="check.checked_at", allow_null=True)
    outdated = serializers.SerializerMethodField(help_text="It changed since it was checked.")

    def get_outdated(self, line: checklist.ChecklistLine) -> bool:
        return line.outdated is not None


class Checklist(serializers.Serializer[Any]):
    revision = serializers.IntegerField()
    complete = serializers.BooleanField()
    answers = ChecklistLine(many=True)


class ReviewChecklist(_Reviews):
    """The checklist, barrier by barrier."""

    serializer_class = Checklist

    def get(self, request: Request, id: int) -> Response:
        review = self.get_object()
        revision = checklist.revision_under_review(review)
        lines = checklist.checklist_of(review, revision)
        complete = not checklist.checklist_problems(lines)
        return self.show({"revision": revision.number, "complete": complete, "answers": lines})

    @extend_schema(summary="Answer any part of it", request=ChecklistChanges)
    def patch(self, request: Request, id: int) -> Response:
        review, data = self.get_object(), self.read(ChecklistChanges, request.data)
        flow.answer(self.actor, review, data.pop("answers", []), **data)
        return self.get(request, id)


class PinnedState(base.Query):
    state = serializers.ChoiceField([State.DESIGN.value, State.CURRENT.value], default="design")


class ReviewResult(_Reviews):
    """The result that the approval pinned."""

    @extend_schema(parameters=[PinnedState], responses={200: ref("Result")})
    def get(self, request: Request, id: int) -> Response:
        review = self.get_object()
        if not review.is_approved:
            raise Conflict(_("A result is pinned when the review is approved."))
        design = self.read_query(PinnedState)["state"] == State.DESIGN
        return Response((review.result if design else review.current_result).data)
