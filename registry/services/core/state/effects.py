"""Updates each hazard's `Effect` and `TestedEvent` rows, and logs their changes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from registry.models import Equipment, Hazard, HazardStatus
from registry.models.live import Effect, Impairment, TestedEvent
from registry.services.base import audit
from registry.services.base.batch import Batch
from registry.services.base.permissions import SYSTEM, Actor
from registry.services.core.state.conditions import Conditions
from registry.services.core.state.record import PlantRecord
from registry.services.core.subject import Subject


class EffectUpdater:
    """For subjects of one site. Call `update` for each, store the batch, then call `log`."""

    def __init__(self, subjects: Sequence[Subject], record: PlantRecord, batch: Batch) -> None:
        hazards = [subject.hazard.pk for subject in subjects]
        self._record, self._batch = record, batch
        self._effects: dict[int, dict[int | None, Effect]] = defaultdict(dict)
        for effect in Effect.objects.filter(hazard__in=hazards):
            self._effects[effect.hazard_id][effect.impairment_id] = effect
        self._tested: dict[int, dict[str, TestedEvent]] = defaultdict(dict)
        for row in TestedEvent.objects.filter(hazard__in=hazards):
            self._tested[row.hazard_id][row.code] = row
        tags = {s.tags[code] for s in subjects for code in s.intervals if code in s.tags}
        equipment = Equipment.objects.filter(site=subjects[0].hazard.site_id, key__in=tags)
        self._equipment = dict(equipment.values_list("key", "pk"))
        self._changes: list[tuple[str, Hazard, Effect]] = []
        self._intolerable: dict[int, list[str]] = defaultdict(list)
        self._overdue: list[tuple[Subject, TestedEvent]] = []

    def update(self, conditions: Conditions, *, intolerable: bool | None) -> None:
        """`intolerable` is None while it is not known."""
        subject, hazard = conditions.subject, conditions.subject.hazard
        stored = self._effects[hazard.pk]
        for outage, items in conditions.outages.items():
            assert outage.id is not None
            if (effect := stored.pop(outage.id, None)) is None:
                effect = Effect(hazard=hazard, impairment_id=outage.id)
                self._changes.append(("hazard.impaired", hazard, effect))
            values = {
                "items": items,
                "barriers": subject.barriers_depending_on(items),
                "threat_present": any(map(subject.is_initiator, items)),
                "intolerable": effect.intolerable if intolerable is None else intolerable,
            }
            if intolerable and not effect.intolerable and hazard.status != HazardStatus.RETIRED:
                self._intolerable[outage.id].append(hazard.code)
            self._batch.set(effect, values)
        for effect in stored.values():
            self._batch.drop(effect)
            self._changes.append(("hazard.impairment_ended", hazard, effect))
        self._update_tests(conditions)

    def _update_tests(self, conditions: Conditions) -> None:
        subject, hazard = conditions.subject, conditions.subject.hazard
        stored = self._tested[hazard.pk]
        for code, clock in conditions.clocks.items():
            row = stored.pop(code, None)
            row = row or TestedEvent(site_id=hazard.site_id, hazard=hazard, code=code)
            if clock.counted_hours and not row.counted_hours:
                self._overdue.append((subject, row))
            values = {
                "name": subject.events[code]["name"],
                "equipment_id": self._equipment.get(subject.tags.get(code, "")),
                "barriers": subject.barriers_depending_on([code]),
                "interval_hours": subject.intervals[code],
                "last_tested_at": clock.last_tested_at,
                "due_at": clock.due_at,
                "counted_hours": clock.counted_hours,
            }
            self._batch.set(row, values)
        for row in stored.values():
            self._batch.drop(row)

    def log(self, actor: Actor) -> None:
        impairments = dict(self._record.impairments)
        if ended := {effect.impairment_id for *_rest, effect in self._changes} - set(impairments):
            impairments |= Impairment.objects.select_related("equipment", "barrier").in_bulk(ended)
        for action, hazard, effect in self._changes:
            row = impairments[effect.impairment_id]
            after = {"impairment": row.pk, "target": str(row.target), "items": effect.items}
            reason = row.reason if action == "hazard.impaired" else ""
            audit.record(actor, action, hazard.code, hazard=hazard, after=after, reason=reason)
        for pk, codes in self._intolerable.items():
            row = impairments[pk]
            after = {"target": str(row.target), "hazards": codes}
            audit.record(SYSTEM, "impairment.decision_required", pk, site=row.site, after=after)
        for subject, tested in self._overdue:
            if subject.hazard.status != HazardStatus.RETIRED:
                about = _overdue_entry(subject, tested)
                audit.record(
                    SYSTEM, "test.overdue", tested.code, hazard=subject.hazard, after=about
                )


def _overdue_entry(subject: Subject, row: TestedEvent) -> dict[str, Any]:
    return audit.snapshot(row, ("barriers", "interval_hours", "last_tested_at", "due_at")) | {
        "hazard": subject.hazard.code,
        "event": row.code,
        "equipment": subject.events[row.code].get("equipment"),
    }
