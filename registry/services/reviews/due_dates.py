"""When each hazard's next review is due. Call these inside the `writing()` of the cause."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet

from registry.models import Assessment, Hazard, RiskClass, Site, SolveStatus, State
from registry.models.reviews import Campaign, CauseKind, Review, ReviewCause, ReviewPolicy
from registry.models.risk import rank
from registry.models.site_dates import local_time, today_at
from registry.services.base import audit
from registry.services.base.bulk import chunks
from registry.services.base.permissions import SYSTEM, Actor
from solver.items import ITEM_LISTS

_TRACKED_FIELDS = ("design_class", "current_class", "followed_revision", "interval_months")
_EVENT_CAUSES = (CauseKind.CLASS_WORSENED, CauseKind.TESTS_FAILED, CauseKind.INCIDENT)
_CLASS_FIELDS = {State.DESIGN.value: "design_class", State.CURRENT.value: "current_class"}


def log_review(
    actor: Actor, action: str, review: Review, *, before: Any = None, reason: str = "", **more: Any
) -> None:
    """`after` says all that a webhook's receiver needs."""
    after = {
        "id": review.pk,
        "hazard": review.hazard.code,
        "status": str(review.status),
        "due_date": review.due_date.isoformat(),
        "assignee": review.assignee.username if review.assignee else None,
    }
    audit.record(
        actor,
        action,
        review.pk,
        hazard=review.hazard,
        before=before,
        after=after | more,
        reason=reason,
    )


def update_due_dates(hazards: Iterable[Hazard]) -> None:
    """Call after new assessments or a new policy. The hazards must be at one site."""
    by_key = {hazard.pk: hazard for hazard in hazards}
    if not by_key:
        return
    site = next(iter(by_key.values())).site
    policy = ReviewPolicy.of(site)
    rows = Review.objects.filter(next_of__in=by_key).select_related("previous", "assignee")
    reviews = {row.hazard_id: row for row in rows}
    states: dict[int, list[Assessment]] = defaultdict(list)
    for row in Assessment.objects.filter(hazard__in=by_key, state__in=_CLASS_FIELDS):
        states[row.hazard_id].append(row)
    causes: dict[int, list[ReviewCause]] = defaultdict(list)
    for cause in ReviewCause.objects.filter(review__in=reviews.values()):
        causes[cause.review_id].append(cause)
    new: list[Review] = []
    for key, hazard in by_key.items():
        if (review := reviews.get(key)) is None:
            review = Review(next_of=hazard, counted_from=local_time(site, hazard.created_at).date())
            new.append(review)
        review.site, review.hazard = site, hazard
        _update_review(review, causes[review.pk], states[key], policy)
    Review.objects.bulk_create(new)


def _update_review(
    review: Review, causes: list[ReviewCause], assessments: list[Assessment], policy: ReviewPolicy
) -> None:
    before = audit.snapshot(review, _TRACKED_FIELDS)
    worsened = {}
    for row in assessments:
        # The last known class does not move while a solve is pending.
        old, new = getattr(review, _CLASS_FIELDS[row.state]), row.last_known_class
        if old and new and rank(new) > rank(old):
            worsened[row.state] = {"state": row.state, "from": old, "to": new}
        setattr(review, _CLASS_FIELDS[row.state], new)
    failed = any(row.status == SolveStatus.FAILED for row in assessments)
    review.followed_revision = review.hazard.revision_number
    set_interval(review, policy, failed=failed)
    if audit.snapshot(review, _TRACKED_FIELDS) == before:
        return
    if review.pk is None:
        review.due_date = review.interval_ends
        return
    if review.changed_since_approval and before["followed_revision"] != review.followed_revision:
        shared = _shared_changes(review.hazard)
        details = {"revision": review.followed_revision} | ({"items": shared} if shared else {})
        kind = CauseKind.SHARED_CHANGED if shared else CauseKind.CHANGED
        _add_if_new(SYSTEM, ReviewCause(review=review, kind=kind, details=details), causes)
    if move := worsened.get(State.DESIGN) or worsened.get(State.CURRENT):
        kind = CauseKind.CLASS_WORSENED
        _add_if_new(
            SYSTEM, ReviewCause(review=review, kind=kind, key=move["to"], details=move), causes
        )
    was = _set_due_date(review, causes)
    review.save(update_fields=[*_TRACKED_FIELDS, "interval_ends", "due_date"])
    # A new hazard's first result sets its due date, which is not logged as rescheduling.
    classed_before = before["design_class"] and before["current_class"]
    if classed_before and was["due_date"] != review.due_date.isoformat():
        months, risk_class = review.interval_months, review.risk_class
        action = "review.rescheduled"
        log_review(
            SYSTEM, action, review, before=was, risk_class=risk_class, interval_months=months
        )


def set_interval(review: Review, policy: ReviewPolicy, *, failed: bool = False) -> None:
    classes = {review.design_class, review.current_class} - {""}
    if failed or not classes:
        classes.add(RiskClass.UNASSESSED)
    review.interval_months = min(map(policy.months_for, classes))
    ends = review.counted_from + relativedelta(months=review.interval_months)
    if review.pk:
        # A shorter interval makes it due today at the earliest: nobody was late before they knew.
        ends = max(ends, min(review.interval_ends, today_at(review.site)))
    review.interval_ends = ends


def _shared_changes(hazard: Hazard) -> list[str]:
    """The shared items that the latest revision changed."""
    latest = hazard.revisions.filter(number__gte=hazard.revision_number - 1).order_by("number")
    old, new = (
        {i["code"]: i for key in ITEM_LISTS for i in row.data.get(key, ()) if i.get("shared")}
        for row in latest
    )
    return sorted(code for code in old.keys() & new.keys() if old[code] != new[code])


def _set_due_date(review: Review, causes: Iterable[ReviewCause]) -> dict[str, str]:
    """Set it to the earliest of the interval's end and the causes. Returns the old date."""
    before = {"due_date": review.due_date.isoformat()}
    review.due_date = min([review.interval_ends, *(cause.due_date for cause in causes)])
    return before


def save_due_date(review: Review) -> dict[str, str]:
    before = _set_due_date(review, ReviewCause.objects.filter(review=review))
    review.save()
    return before


def next_review(hazard: Hazard) -> Review:
    """The hazard's open review, read from the database and created if it is missing."""
    rows = Review.objects.filter(next_of=hazard).select_related("site", "hazard", "previous")
    if (review := rows.first()) is None:
        update_due_dates([Hazard.objects.get(pk=hazard.pk)])
    return review or rows.get()


def add_cause(
    actor: Actor,
    review: Review,
    kind: CauseKind,
    *,
    key: str = "",
    details: dict[str, Any] | None = None,
    due_date: date | None = None,
    campaign: Campaign | None = None,
    reason: str = "",
) -> None:
    """Due today, unless a date is given."""
    cause = ReviewCause(review=review, kind=kind, key=key, details=details or {}, campaign=campaign)
    _add_if_new(actor, cause, list(ReviewCause.objects.filter(review=review)), due_date, reason)
    review.save()


def request_review(actor: Actor, review: Review, day: date, reason: str) -> None:
    kind, details = CauseKind.REQUESTED, {"by": actor.username, "reason": reason}
    add_cause(
        actor, review, kind, key=day.isoformat(), details=details, due_date=day, reason=reason
    )


def _add_if_new(
    actor: Actor,
    cause: ReviewCause,
    known: list[ReviewCause],
    due_date: date | None = None,
    reason: str = "",
) -> None:
    """Add the cause, unless the review already has the same one. The caller saves the review."""
    review = cause.review
    same = [one for one in known if (one.kind, one.key) == (cause.kind, cause.key)]
    if any(_is_unreviewed(review, one) == _is_unreviewed(review, cause) for one in same):
        return
    cause.due_date = due_date or today_at(review.site)
    cause.save()
    known.append(cause)
    before = _set_due_date(review, known)
    log_review(
        actor, "review.triggered", review, before=before, reason=reason, cause=_cause_data(cause)
    )


def _is_unreviewed(review: Review, cause: ReviewCause) -> bool:
    submitted_at = review.submitted_at if review.is_submitted else None
    return (
        submitted_at is not None and cause.kind in _EVENT_CAUSES and cause.created_at > submitted_at
    )


def unreviewed_causes(review: Review) -> QuerySet[ReviewCause]:
    """Causes that arose after the submission. An approval does not close these."""
    causes = ReviewCause.objects.filter(review=review)
    return causes.filter(pk__in=[cause.pk for cause in causes if _is_unreviewed(review, cause)])


def remove_causes(actor: Actor, causes: Iterable[ReviewCause], reason: str) -> None:
    """For what was recorded in error. An approved review keeps its causes."""
    for cause in causes:
        review = Review.objects.get(pk=cause.review_id)
        if not review.is_approved:
            logged = _cause_data(cause)
            cause.delete()
            before = save_due_date(review)
            log_review(
                actor, "review.cause_withdrawn", review, before=before, reason=reason, cause=logged
            )


def _cause_data(cause: ReviewCause) -> dict[str, Any]:
    return {"kind": str(cause.kind), "due_date": cause.due_date.isoformat()} | cause.details


def incident_happened(actor: Actor, hazard: Hazard, incident_id: int, title: str) -> None:
    """Makes the review due today. An incident does so once, however often it is reported."""
    key = str(incident_id)
    if not _incident_causes(incident_id).filter(review__hazard=hazard).exists():
        details = {"incident": incident_id, "title": title}
        add_cause(actor, next_review(hazard), CauseKind.INCIDENT, key=key, details=details)


def incident_withdrawn(actor: Actor, incident_id: int, reason: str) -> None:
    remove_causes(actor, _incident_causes(incident_id), reason)


def _incident_causes(incident_id: int) -> QuerySet[ReviewCause]:
    return ReviewCause.objects.filter(kind=CauseKind.INCIDENT, key=str(incident_id))


def update_site_due_dates(site: Site, hazards: Iterable[Hazard] | None = None) -> None:
    rows = list(site.hazards.defer("search_text") if hazards is None else hazards)
    for chunk in chunks(rows, 500):
        update_due_dates(chunk)
