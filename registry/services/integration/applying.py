"""Brings the register's impairments and tests into line with what a record now means.

Only what the record has changed is touched, so a colleague's own correction stands until the
source says something new about the same thing.
"""

from typing import Any

from registry.models import Barrier, Equipment
from registry.models.integration import Record
from registry.models.live import Impairment, ProofTest
from registry.models.live.targets import Target
from registry.services.base.permissions import Actor
from registry.services.integration import timeline
from registry.services.integration.reading import Facts
from registry.services.integration.timeline import About, Check, Outage
from registry.services.live import impairments, proof_tests

_TARGET = {"equipment_id", "barrier_id"}


def apply_record(actor: Actor, record: Record) -> None:
    """Call it inside `writing()`."""
    stored = record.messages.order_by("id").values_list("facts", flat=True)
    versions = [Facts.model_validate(facts) for facts in stored]
    why = f"{record.source.code}: {record.key}"
    record.applied = {
        "outages": _apply_outages(actor, record, timeline.outages(versions), why),
        "test": _apply_check(actor, record, timeline.check(versions), why),
    }
    record.save(update_fields=["applied"])


def _apply_outages(actor: Actor, record: Record, wanted: list[Outage], why: str) -> list[Any]:
    old = {one["id"]: Outage.model_validate(one) for one in record.applied.get("outages", [])}
    rows = Impairment.objects.in_bulk(old)
    applied = []
    # Latest first, so that what is out now keeps its impairment, and the decisions on it.
    for outage in reversed(wanted):
        same = [pk for pk in old if old[pk].same_target(outage)]
        pk = min(same, key=lambda pk: _distance(old[pk], outage), default=None)
        if pk is None or (rows[pk].cancelled_at and old[pk].restored_at and not outage.restored_at):
            facts = outage.model_dump(exclude=_TARGET)
            pk = impairments.open_impairment(actor, _target(outage), **facts).pk
        else:
            before = old.pop(pk).model_dump()
            changes = {key: value for key, value in outage if value != before[key]}
            if changes and not rows[pk].cancelled_at:
                impairments.amend_impairment(actor, rows[pk], note=why, **changes)
        applied.append({"id": pk} | outage.model_dump(mode="json"))
    for pk in old:
        impairments.cancel_impairment(actor, rows[pk], reason=why)
    return applied[::-1]


def _distance(old: Outage, new: Outage) -> tuple[bool, float]:
    both_open = old.restored_at is None and new.restored_at is None
    return not both_open, abs((old.starts_at - new.starts_at).total_seconds())


def _apply_check(actor: Actor, record: Record, wanted: Check | None, why: str) -> Any:
    old = record.applied.get("test")
    if old and Check.model_validate(old) == wanted:
        return old
    new = None
    if wanted:
        test = proof_tests.record_test(actor, _target(wanted), **wanted.model_dump(exclude=_TARGET))
        new = {"id": test.pk} | wanted.model_dump(mode="json")
    if old:
        proof_tests.void_test(actor, ProofTest.objects.get(pk=old["id"]), reason=why)
    return new


def _target(about: About) -> Target:
    if about.equipment_id:
        return Equipment.objects.get(pk=about.equipment_id)
    return Barrier.objects.get(pk=about.barrier_id or 0)
