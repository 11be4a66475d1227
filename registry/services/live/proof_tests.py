"""Recording tests and inspections, and the impairments that follow from them."""

from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Barrier, Equipment, Hazard
from registry.models.live import Impairment, ProofTest, ProofTestKind
from registry.models.live.targets import Target, target_fields
from registry.services.base import audit, hooks
from registry.services.base.changes import get_for_update
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import (
    check_fields,
    check_length,
    require_text,
)
from registry.services.core.assessments import reassess_current
from registry.services.core.subject import load_subjects
from registry.services.live import impairments
from registry.services.live.targets import hazards_with, target_data
from registry.services.live.times import past_time_or_now

_AUDITED_FIELDS = ("kind", "passed", "performed_at", "work_order", "notes")


def record_test(
    actor: Actor,
    target: Target,
    *,
    passed: bool,
    performed_at: datetime | None = None,
    kind: str = ProofTestKind.PROOF_TEST.value,
    work_order: str = "",
    notes: str = "",
) -> ProofTest:
    """The outcome depends on when tests were performed, never on the order of their arrival."""
    with writing():
        require(actor, Right.REPORT, target.site)
        test = ProofTest(
            site=target.site,
            **target_fields(target),
            kind=kind,
            passed=passed,
            performed_at=past_time_or_now(performed_at, "performed_at"),
            work_order=work_order,
            notes=notes,
            created_by_name=actor.username,
        )
        check_fields(test)
        check_length(notes, "notes")
        test.save()
        if isinstance(target, Barrier) and passed and kind == ProofTestKind.PROOF_TEST:
            test.covers.set(_equipment_of(target))
        _apply_test(actor, "test.recorded", test)
        return test


def void_test(actor: Actor, test: ProofTest, *, reason: str) -> ProofTest:
    """For an entry made in error. What it opened is cancelled, and what it closed opens again."""
    with writing():
        test = get_for_update(actor, test, Right.REPORT)
        require_text(reason, "reason", _("Say why the record is void."))
        if test.voided_at is None:
            test.voided_at = test.updated_at = timezone.now()
            test.save()
            _apply_test(actor, "test.voided", test, reason)
        return test


def _equipment_of(barrier: Barrier) -> list[Equipment]:
    keys = {
        subject.tags[code]
        for subject in load_subjects(Hazard.objects.filter(barrier_uses__barrier=barrier)[:1])
        for code in subject.parts_of(barrier.code)
        if code in subject.tags
    }
    return list(Equipment.objects.filter(site=barrier.site_id, key__in=keys))


def _apply_test(actor: Actor, action: str, test: ProofTest, reason: str = "") -> None:
    after = target_data(test.target) | audit.snapshot(test, _AUDITED_FIELDS)
    audit.record(actor, action, test.pk, site=test.site, after=after, reason=reason)
    tests = list(ProofTest.objects.filter(**target_fields(test.target)).order_by("performed_at"))
    opened = Impairment.objects.filter(failed_test__in=tests, cancelled_at=None)
    by_test = {row.failed_test_id: row for row in opened}
    for failure in (one for one in tests if not one.passed):
        if row := by_test.get(failure.pk):
            _update_impairment(actor, row, failure, _first_pass_after(failure, tests), reason)
        elif failure.voided_at is None:
            _open_impairment(actor, failure, _first_pass_after(failure, tests))
    covered = Hazard.objects.filter(equipment_uses__equipment__covering_tests=test)
    reassess_current([*hazards_with(test.target), *covered], actor=actor)
    hooks.proof_test_changed(actor, test, reason)


def _first_pass_after(failure: ProofTest, tests: list[ProofTest]) -> ProofTest | None:
    """An inspection cannot close a failed proof test: only another proof test can."""
    for test in tests:
        enough = test.kind in (ProofTestKind.PROOF_TEST, failure.kind)
        later = test.performed_at > failure.performed_at
        if test.passed and test.voided_at is None and enough and later:
            return test
    return None


def _open_impairment(actor: Actor, failure: ProofTest, closing: ProofTest | None) -> None:
    row = Impairment(
        site=failure.site,
        **target_fields(failure.target),
        starts_at=failure.performed_at,
        restored_at=closing.performed_at if closing else None,
        reason=failure.notes,
        work_order=failure.work_order,
        failed_test=failure,
        passed_test=closing,
        created_by_name=actor.username,
    )
    impairments.save_impairment(actor, row, "impairment.opened", reason=failure.notes)


def _update_impairment(
    actor: Actor, row: Impairment, failure: ProofTest, closing: ProofTest | None, reason: str
) -> None:
    before = audit.snapshot(row, ["restored_at"]) | {"status": row.status.value}
    restored_by_hand = row.restored_at is not None and row.passed_test_id is None
    if failure.voided_at:
        row.cancelled_at = failure.voided_at
        impairments.save_impairment(
            actor, row, "impairment.cancelled", before=before, reason=reason
        )
    elif not restored_by_hand and row.passed_test_id != (closing.pk if closing else None):
        action = "impairment.restored" if row.is_open else "impairment.amended"
        row.passed_test, row.restored_at = closing, closing.performed_at if closing else None
        impairments.save_impairment(actor, row, action, before=before, reason=reason)
