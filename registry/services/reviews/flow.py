"""A review's status changes, from assigned to submitted. `approval` has the later ones."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Assessment, HazardStatus, Site, SolveStatus, State, User
from registry.models.reviews import Review, ReviewStatus
from registry.models.site_dates import today_at
from registry.services.base.changes import get_for_update
from registry.services.base.errors import Conflict, Forbidden, Invalid
from registry.services.base.permissions import Actor, Right, as_user, can, require
from registry.services.base.transactions import writing
from registry.services.base.validation import checked_text
from registry.services.reviews import checklist
from registry.services.reviews.due_dates import log_review, request_review


def get_open_review(actor: Actor, review: Review, right: Right) -> Review:
    """Read it again inside `writing()`, and check that it may still be changed."""
    review = get_for_update(actor, review, right, "hazard", "assignee", "previous")
    if review.is_approved:
        raise Conflict(_("This review is approved, and can no longer be changed."))
    if review.hazard.status == HazardStatus.RETIRED:
        raise Conflict(_("The hazard is retired. Bring it back into service to review it."))
    return review


def may_work_on(actor: Actor, review: Review) -> bool:
    """The reviewer and the safety managers; any engineer while it is unassigned."""
    theirs = review.assignee is None or review.assignee == as_user(actor)
    return can(actor, Right.EDIT if theirs else Right.APPROVE, review.site)


def _get_for_reviewer(actor: Actor, review: Review) -> Review:
    review = get_open_review(actor, review, Right.EDIT)
    if not may_work_on(actor, review):
        message = _("This review is assigned to {name}. A safety manager can reassign it.")
        raise Forbidden(message.format(name=review.assignee))
    return review


def _get_in_progress(actor: Actor, review: Review, revision: int | None = None) -> Review:
    review = _get_for_reviewer(actor, review)
    if review.is_submitted:
        raise Conflict(_("The review is submitted. Withdraw it to work on it again."))
    if revision not in (None, review.hazard.revision_number):
        message = _("The bow-tie is now at revision {number}. Look at what changed, then go on.")
        raise Conflict(message.format(number=review.hazard.revision_number), "revision")
    if review.status != ReviewStatus.IN_PROGRESS:
        review.assignee = review.assignee or as_user(actor)
        set_status(actor, review, ReviewStatus.IN_PROGRESS, "review.started")
    return review


def set_status(
    actor: Actor, review: Review, status: ReviewStatus, action: str, reason: str = "", **more: Any
) -> Review:
    before = {"status": str(review.status)}
    review.status = status.value
    review.save()
    log_review(actor, action, review, before=before, reason=reason, **more)
    return review


def check_reviewer(user: User | None, site: Site) -> None:
    if user and not can(user, Right.EDIT, site):
        message = _("The reviewer must be an active engineer or safety manager at the site.")
        raise Invalid(message, "assignee")


def assign(actor: Actor, review: Review, assignee: User | None, *, reason: str = "") -> Review:
    """A safety manager assigns anyone. An engineer may take a review, or hand their own back."""
    with writing():
        review = _get_for_reviewer(actor, review)
        if assignee not in (None, as_user(actor)):
            require(actor, Right.APPROVE, review.site)
        check_reviewer(assignee, review.site)
        if assignee != review.assignee:
            before = {"assignee": review.assignee and review.assignee.username}
            review.assignee = assignee
            if review.status in (ReviewStatus.UNASSIGNED, ReviewStatus.ASSIGNED):
                status = ReviewStatus.ASSIGNED if assignee else ReviewStatus.UNASSIGNED
                review.status = status.value
            review.save()
            log_review(actor, "review.assigned", review, before=before, reason=reason)
        return review


def bring_forward(
    actor: Actor, review: Review, *, reason: str, due_date: date | None = None
) -> Review:
    """A due date can only move earlier. Reviews cannot be postponed."""
    with writing():
        review = get_open_review(actor, review, Right.EDIT)
        reason = checked_text(reason, "reason", missing=_("Say why the review is needed sooner."))
        today = today_at(review.site)
        day = due_date or today
        if day < today:
            raise Invalid(_("The date must not be in the past."), "due_date")
        if day >= review.due_date:
            message = _("The review is already due by then. It can only be brought forward.")
            raise Invalid(message, "due_date")
        request_review(actor, review, day, reason)
        return review


def start(actor: Actor, review: Review) -> Review:
    with writing():
        return _get_in_progress(actor, review)


def answer(
    actor: Actor,
    review: Review,
    answers: Sequence[Mapping[str, Any]],
    *,
    summary: str | None = None,
    revision: int | None = None,
) -> Review:
    """Saves any part of the checklist. `revision` is the one that the reviewer looked at."""
    with writing():
        review = _get_in_progress(actor, review, revision)
        changed = checklist.store_answers(actor, review, answers)
        before: dict[str, Any] = {"checklist": changed["before"]} if changed["after"] else {}
        after: dict[str, Any] = {"checklist": changed["after"]} if changed["after"] else {}
        if summary is not None and (text := checked_text(summary, "summary")) != review.summary:
            before["summary"], after["summary"] = review.summary, text
            review.summary = text
            review.save()
        if after:
            log_review(actor, "review.checked", review, before=before, **after)
        return review


def require_solved(review: Review, state: State) -> Assessment:
    assessment = review.hazard.assessments.get(state=state)
    if assessment.status == SolveStatus.PENDING:
        raise Conflict(_("The bow-tie is still being solved. Try again when its result is in."))
    if assessment.status == SolveStatus.FAILED:
        raise Conflict(_("The bow-tie could not be solved, so there is no result to sign off."))
    return assessment


def submit(
    actor: Actor, review: Review, *, summary: str | None = None, revision: int | None = None
) -> Review:
    with writing():
        review = answer(actor, review, [], summary=summary, revision=revision)
        lines = checklist.checklist_of(review)
        if gaps := checklist.checklist_problems(lines):
            raise Invalid(gaps)
        review.submitted_class = require_solved(review, State.DESIGN).risk_class
        review.revision_number = review.hazard.revision_number
        review.submitted_by, review.submitted_at = as_user(actor), timezone.now()
        review.submissions += 1
        review.sent_back_reason = ""
        review.checks.exclude(code__in=[line.barrier.code for line in lines]).delete()
        return set_status(
            actor,
            review,
            ReviewStatus.SUBMITTED,
            "review.submitted",
            revision=review.revision_number,
            risk_class=review.risk_class,
            summary=review.summary,
        )


def require_submitted(review: Review, submission: int | None = None) -> None:
    if not review.is_submitted:
        message = _("The review is not submitted: its status is “{status}”.")
        raise Conflict(message.format(status=review.get_status_display()))
    if submission not in (None, review.submissions):
        raise Conflict(_("The review was submitted again since you read it. Read it again."))


def withdraw(actor: Actor, review: Review, *, reason: str = "") -> Review:
    """The reviewer takes a submission back."""
    with writing():
        review = _get_for_reviewer(actor, review)
        require_submitted(review)
        return set_status(actor, review, ReviewStatus.IN_PROGRESS, "review.withdrawn", reason)
