"""Approving a submitted review, or sending it back."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Assessment, State
from registry.models.reviews import (
    MAX_REVIEW_MONTHS,
    CauseKind,
    Evidence,
    Review,
    ReviewCause,
    ReviewPolicy,
    ReviewStatus,
)
from registry.models.site_dates import today_at
from registry.services.base import audit
from registry.services.base.errors import Conflict, Forbidden, Invalid, ServiceError
from registry.services.base.permissions import Actor, Right, as_user
from registry.services.base.transactions import writing
from registry.services.base.validation import checked_text
from registry.services.reviews import campaigns, due_dates
from registry.services.reviews.checklist import QUESTIONS
from registry.services.reviews.flow import (
    get_open_review,
    require_solved,
    require_submitted,
    set_status,
)
from registry.services.reviews.policy import self_approval_allowed
from registry.text import digest
from solver import Problem

_CAVEAT_FIELDS = ("incomplete", "bound", "judged")


def send_back(
    actor: Actor, review: Review, *, reason: str, submission: int | None = None
) -> Review:
    with writing():
        review = get_open_review(actor, review, Right.APPROVE)
        require_submitted(review, submission)
        reason = checked_text(reason, "reason", missing=_("Say what is still to be done."))
        review.sent_back_reason = reason
        return set_status(actor, review, ReviewStatus.SENT_BACK, "review.sent_back", reason)


def conflict_of_interest(actor: Actor, review: Review) -> str:
    """Why the actor is not independent of a submitted review; empty if they are."""
    if (user := as_user(actor)) is None:
        return ""
    if review.submitted_by_id == user.pk:
        return _("You submitted this review, so another safety manager must approve it.")
    if review.submitted_revision.author_id == user.pk:
        return _("You wrote this revision, so another safety manager must approve it.")
    return ""


def approval_error(actor: Actor, review: Review) -> ServiceError | None:
    """Why a safety manager cannot approve a submitted review now, or None if they can."""
    try:
        _check_approvable(actor, review)
    except ServiceError as error:
        return error
    return None


def _check_approvable(actor: Actor, review: Review) -> tuple[Assessment, Assessment]:
    if review.changed_since_submission:
        message = _(
            "The bow-tie changed after the review was submitted: it was at revision {then}, and "
            "is now at {now}. The review must be sent back or withdrawn, and submitted again."
        )
        now = review.hazard.revision_number
        raise Conflict(message.format(then=review.revision_number, now=now))
    if (why := conflict_of_interest(actor, review)) and not self_approval_allowed(review.site):
        raise Forbidden(why)
    design, current = require_solved(review, State.DESIGN), require_solved(review, State.CURRENT)
    if design.risk_class != review.submitted_class:
        raise Conflict(
            _(
                "The class of this bow-tie changed after the review was submitted. "
                "The review must be sent back or withdrawn, and submitted again."
            )
        )
    return design, current


def latest_expiry(review: Review) -> date:
    return today_at(review.site) + relativedelta(months=MAX_REVIEW_MONTHS)


def approve(
    actor: Actor,
    review: Review,
    *,
    justification: str = "",
    accepted_until: date | None = None,
    submission: int | None = None,
    risk_class: str | None = None,
) -> Review:
    """`submission` and `risk_class` are what the approver saw; it fails if either has changed."""
    with writing():
        review = get_open_review(actor, review, Right.APPROVE)
        require_submitted(review, submission)
        design, current = _check_approvable(actor, review)
        if risk_class not in (None, review.risk_class):
            raise Conflict(_("The risk class has changed since you read the review."))
        review.justification = checked_text(justification, "justification")
        review.accepted_until = accepted_until
        _check_acceptance(review)
        review.approved_by, review.approved_at = as_user(actor), timezone.now()
        review.self_approved = bool(conflict_of_interest(actor, review))
        review.result, review.current_result = design.result, current.result
        for caveat in _CAVEAT_FIELDS:
            setattr(review, caveat, getattr(design, caveat) or getattr(current, caveat))
        review.matrix, review.next_of = review.site.current_matrix(), None
        review.save()
        following = _create_next_review(review)
        facts = _signed_data(review) | {"next_due_date": following.due_date.isoformat()}
        set_status(
            actor, review, ReviewStatus.APPROVED, "review.approved", review.justification, **facts
        )
        campaigns.update_site_campaigns(review.site)
        return review


def _check_acceptance(review: Review) -> None:
    problems = []
    until = review.accepted_until
    if review.needs_acceptance and not review.justification:
        message = _("Accepting a tolerable or intolerable risk needs a justification.")
        problems.append(Problem("justification", message))
    if review.needs_acceptance and until is None:
        message = _("Accepting a tolerable or intolerable risk needs an expiry date.")
        problems.append(Problem("accepted_until", message))
    if until and not today_at(review.site) < until <= latest_expiry(review):
        message = _("The date must be after today, and at most five years from now.")
        problems.append(Problem("accepted_until", message))
    if problems:
        raise Invalid(problems)


def _create_next_review(approved: Review) -> Review:
    review = Review(
        site=approved.site,
        hazard=approved.hazard,
        next_of=approved.hazard,
        previous=approved,
        number=approved.number + 1,
        counted_from=today_at(approved.site),
        design_class=approved.design_class,
        current_class=approved.current_class,
        followed_revision=approved.hazard.revision_number,
    )
    due_dates.set_interval(review, ReviewPolicy.of(review.site))
    review.due_date = review.interval_ends
    review.save()
    if until := approved.accepted_until:
        ReviewCause.objects.create(review=review, kind=CauseKind.ACCEPTANCE_ENDS, due_date=until)
    due_dates.unreviewed_causes(approved).update(review=review)
    for one in (approved, review):
        due_dates.save_due_date(one)
    return review


def _signed_data(review: Review) -> dict[str, Any]:
    """Everything that was signed off. It is audited, so that later tampering shows."""
    assert review.result and review.current_result and review.matrix
    files = Evidence.objects.on(review).filter(withdrawn_at=None)
    answers = (*QUESTIONS, "note")
    signed = ("design_class", "current_class", *_CAVEAT_FIELDS, "submitted_by", "self_approved")
    return {
        "revision": review.revision_number,
        "revision_hash": review.submitted_revision.hash,
        "result_hash": digest(review.result.data),
        "current_result_hash": digest(review.current_result.data),
        "solver_version": review.result.solver_version,
        "matrix_version": review.matrix.version,
        "accepted_until": review.accepted_until and review.accepted_until.isoformat(),
        "checklist": {c.code: audit.snapshot(c, answers) for c in review.checks.order_by("id")},
        "evidence": [file.sha256 for file in files],
    } | audit.snapshot(review, signed)
