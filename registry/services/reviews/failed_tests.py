"""A barrier that fails its test repeatedly makes the review of each of its hazards due."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from dateutil.relativedelta import relativedelta
from django.db.models import Q
from django.utils import timezone

from registry.models import Hazard
from registry.models.live import ProofTest
from registry.models.live.targets import target_fields
from registry.models.reviews import CauseKind, ReviewCause, ReviewPolicy
from registry.models.site_dates import local_time
from registry.services.base.permissions import Actor
from registry.services.core.subject import Subject, load_subjects
from registry.services.live.targets import hazards_with
from registry.services.reviews.due_dates import add_cause, next_review, remove_causes


@dataclass(frozen=True)
class _TestedItem:
    """A barrier with the tags in its logic, or equipment that is in no barrier."""

    code: str
    name: str
    tests: Q


def check_repeated_failures(actor: Actor, test: ProofTest, reason: str = "") -> None:
    """After a test was recorded or voided, in the same transaction."""
    if test.passed:
        return
    policy = ReviewPolicy.of(test.site)
    since = timezone.now() - relativedelta(months=policy.failed_tests_months)
    for subject in load_subjects(hazards_with(test.target)):
        for tested in _tested_items(subject, test):
            failures = _repeated_failures(test, tested, since, policy.failed_tests)
            if test.voided_at is None and test in failures:
                _make_due(actor, subject.hazard, tested, failures)
            elif test.voided_at and not failures:
                causes = ReviewCause.objects.filter(
                    review__next_of=subject.hazard, kind=CauseKind.TESTS_FAILED, key=tested.code
                )
                remove_causes(actor, [c for c in causes if _is_voided(c, policy)], reason)


def _make_due(actor: Actor, hazard: Hazard, tested: _TestedItem, failures: list[ProofTest]) -> None:
    review, keys = next_review(hazard), [one.pk for one in failures]
    details = {"code": tested.code, "name": tested.name, "tests": keys}
    add_cause(actor, review, CauseKind.TESTS_FAILED, key=tested.code, details=details)
    for cause in review.causes.filter(kind=CauseKind.TESTS_FAILED, key=tested.code):
        cause.details = details | {"tests": sorted({*cause.details["tests"], *keys})}
        cause.save()


def _is_voided(cause: ReviewCause, policy: ReviewPolicy) -> bool:
    """Whether too few of its failures are left after voiding. Their age does not matter."""
    valid = ProofTest.objects.filter(pk__in=cause.details["tests"], voided_at=None)
    return _count_failures(list(valid)) < policy.failed_tests


def _tested_items(subject: Subject, test: ProofTest) -> list[_TestedItem]:
    found = []
    of_hazard = Q(barrier__uses__hazard=subject.hazard)
    for barrier in subject.revision.document.barriers:
        parts = {barrier.code, *subject.parts_of(barrier.code)}
        tags = {subject.tags[code] for code in parts if code in subject.tags}
        if test.equipment.key in tags if test.equipment else str(test.barrier) == barrier.code:
            tests = Q(equipment__key__in=tags) | of_hazard & Q(barrier__code=barrier.code)
            found.append(_TestedItem(barrier.code, barrier.name, tests))
    if test.equipment and not found:
        tag = test.equipment.tag
        found.append(_TestedItem(tag, tag, Q(equipment=test.equipment)))
    return found


def _count_failures(failures: list[ProofTest]) -> int:
    """Different parts of a barrier that fail on the same day count as one failure."""
    days = {local_time(one.site, one.performed_at).date() for one in failures}
    per_target = Counter((one.equipment_id, one.barrier_id) for one in failures)
    return max([len(days), *per_target.values()])


def _repeated_failures(
    test: ProofTest, tested: _TestedItem, since: datetime, limit: int
) -> list[ProofTest]:
    """The failures, if there are enough of them within the period or in a row."""
    valid = ProofTest.objects.filter(site=test.site, voided_at=None).select_related("site")
    recent = list(valid.filter(tested.tests, passed=False, performed_at__gte=since).distinct())
    if _count_failures(recent) >= limit:
        return recent
    latest = list(valid.filter(**target_fields(test.target))[:limit])
    return latest if len(latest) == limit and not any(one.passed for one in latest) else []
