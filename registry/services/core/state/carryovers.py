"""Handles open impairments of items that a new revision removes or renames."""

from dataclasses import dataclass

from registry.models import Hazard
from registry.models.live import Carryover, Impairment
from registry.services.base import audit
from registry.services.base.permissions import Actor
from registry.services.core.state.conditions import Outage
from registry.services.core.state.record import load_plant_record
from registry.services.core.subject import Subject


@dataclass(frozen=True)
class _RevisionPair:
    before: Subject
    after: Subject

    def successor(self, outage: Outage) -> str:
        """The same code, or else the one new barrier that has its name or its logic."""
        if outage.barrier is None:
            return ""
        [code] = outage.items_in(self.before)
        if code in self.after.barriers:
            return code
        old = self.before.barriers[code]
        new = {c: b for c, b in self.after.barriers.items() if c not in self.before.barriers}
        same_name = [c for c, barrier in new.items() if barrier["name"] == old["name"]]
        same_logic = [c for c, barrier in new.items() if _logic(barrier) == _logic(old)]
        return next((found[0] for found in (same_name, same_logic) if len(found) == 1), "")


def _logic(barrier: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in barrier.items() if key not in ("code", "name")}


def carry_impairments_over(actor: Actor, hazard: Hazard) -> None:
    """Call it once the new revision is stored, and before the hazard is reassessed."""
    impaired = Impairment.objects.open().filter(site=hazard.site_id)
    if hazard.revision_number == 1 or not impaired.exists():
        return
    pair = hazard.revisions.filter(number__gte=hazard.revision_number - 1).order_by("number")
    step = _RevisionPair(*(Subject(hazard, revision) for revision in pair))
    record = load_plant_record([step.after])
    for outage in record.outages:
        rows = Carryover.objects.filter(hazard=hazard, impairment=outage.id)
        had, has = outage.items_in(step.before), outage.items_in(step.after)
        if (has and not had) or (outage.barrier and outage.barrier.is_in(step.after)):
            rows.delete()
        elif len(has) < len(had):
            assert outage.id is not None
            successor = step.successor(outage)
            rows.delete()
            Carryover.objects.create(
                hazard=hazard,
                impairment_id=outage.id,
                revision_number=hazard.revision_number,
                successor=successor,
            )
            after = {
                "target": str(record.impairments[outage.id].target),
                "items": had,
                "successor": successor or None,
            }
            audit.record(actor, "impairment.detached", outage.id, hazard=hazard, after=after)
