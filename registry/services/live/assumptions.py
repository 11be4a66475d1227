"""The failure rate or PFD that the bow-ties assume for a tag or a barrier."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from django.db.models import Exists, OuterRef

from registry.models import (
    Assessment,
    Barrier,
    BarrierUse,
    Equipment,
    EquipmentUse,
    Hazard,
    HazardStatus,
    State,
)
from registry.models.live import Carryover
from registry.models.live.targets import Target
from registry.services.core.subject import Subject, load_subjects
from solver.document import Barrier as BarrierItem
from solver.document import Event, Parameter
from solver.quantities import Numbers

Unit = Literal["per_hour", "per_demand"]
Assumed = tuple[Unit, float]
# A target, and the hazards (code by id) that all define it in the same way.
_HazardGroup = tuple[Target, dict[int, str]]

_IN_SERVICE = {"hazard__status__in": [s for s in HazardStatus if s != HazardStatus.RETIRED]}


def find_assumptions(targets: list[Target]) -> dict[Target, dict[Assumed, list[str]]]:
    """For each target: the assumed values, and the hazards in service that assume each.

    A shared item is the same in all its hazards, so only one of their documents is read.
    """
    groups = [
        *_group_by_tag({one.pk: one for one in targets if isinstance(one, Equipment)}),
        *_group_by_barrier({one.pk: one for one in targets if isinstance(one, Barrier)}),
    ]
    firsts = {min(hazards) for _target, hazards in groups}
    subjects = {one.hazard.pk: one for one in load_subjects(Hazard(pk=key) for key in firsts)}
    found: dict[Target, dict[Assumed, list[str]]] = {one: defaultdict(list) for one in targets}
    for target, hazards in groups:
        for assumed, code in _read_assumptions(subjects[min(hazards)], target, hazards):
            found[target][assumed].append(code)
    return {
        target: {assumed: sorted(codes) for assumed, codes in by_value.items()}
        for target, by_value in found.items()
    }


def _group_by_tag(tags: dict[int, Equipment]) -> list[_HazardGroup]:
    links = Hazard.shared_items.through.objects.filter(
        hazard=OuterRef("hazard"), shareditem__code=OuterRef("code")
    )
    uses = EquipmentUse.objects.filter(equipment__in=tags, **_IN_SERVICE)
    items = defaultdict(set)
    for tag, hazard, hazard_code, code, shared in uses.values_list(
        "equipment", "hazard", "hazard__code", "code", Exists(links)
    ):
        items[tag, hazard, hazard_code].add((code, None if shared else hazard))
    groups: dict[tuple[int, object], dict[int, str]] = defaultdict(dict)
    for (tag, hazard, hazard_code), named in items.items():
        groups[tag, frozenset(named)][hazard] = hazard_code
    return [(tags[tag], hazards) for (tag, _named), hazards in groups.items()]


def _group_by_barrier(barriers: dict[int, Barrier]) -> list[_HazardGroup]:
    """Includes hazards that used to have it, since another barrier may now have its code."""
    users: dict[int, dict[int, str]] = defaultdict(dict)
    uses = BarrierUse.objects.filter(barrier__in=barriers, **_IN_SERVICE)
    for key, hazard, code in uses.values_list("barrier", "hazard", "hazard__code"):
        users[key][hazard] = code
    owners = Barrier.objects.filter(pk__in=barriers, **_IN_SERVICE)
    carried = Carryover.objects.filter(impairment__barrier__in=barriers, **_IN_SERVICE)
    former = {
        *owners.values_list("pk", "hazard", "hazard__code"),
        *carried.values_list("impairment__barrier", "hazard", "hazard__code"),
    }
    groups: list[_HazardGroup] = [(barriers[key], hazards) for key, hazards in users.items()]
    return groups + [(barriers[key], {h: code}) for key, h, code in former if h not in users[key]]


def _read_assumptions(
    subject: Subject, target: Target, hazards: dict[int, str]
) -> Iterator[tuple[Assumed, str]]:
    codes = subject.tagged.get(target.key, []) if isinstance(target, Equipment) else [target.code]
    numbers = Numbers([*map(Parameter.model_validate, subject.listed("parameters").values())])
    events = [
        Event.model_validate(subject.events[code]) for code in codes if code in subject.events
    ]
    remaining, stated = dict(hazards), _assumed_by_events(events, numbers)
    for data in (data for code, data in subject.barriers.items() if code in codes):
        if stated:
            break
        barrier = BarrierItem.model_validate(data)
        if barrier.pfd is not None:
            stated = "per_demand", numbers.of(barrier.pfd)
        elif barrier.fails_when:
            designs = Assessment.objects.filter(hazard__in=list(remaining), state=State.DESIGN)
            for design in designs.select_related("result"):
                solved = design.result.data["barriers"] if design.result else []
                if (
                    pfd := {one["code"]: one["value"] for one in solved}.get(barrier.code)
                ) is not None:
                    yield ("per_demand", pfd), remaining.pop(design.hazard_id)
    if stated:
        yield from ((stated, code) for code in remaining.values())


def _assumed_by_events(events: list[Event], numbers: Numbers) -> Assumed | None:
    """Events with the same tag are its failure modes. A test finds any of them, so they add up."""
    found: dict[Unit, list[float]] = defaultdict(list)
    for event in events:
        if event.frequency is not None:
            continue
        if event.channels:
            channels = int(event.channels.voting[-1])
            found["per_hour"].append(channels * numbers.of(event.channels.undetected_rate))
        elif event.failure_rate is not None and event.test_interval_hours:
            found["per_hour"].append(numbers.of(event.failure_rate))
        elif value := numbers.point_value(event):
            found["per_demand"].append(value.probability)
    if found["per_hour"]:
        return "per_hour", math.fsum(found["per_hour"])
    if found["per_demand"]:
        return "per_demand", _probability_of_any(found["per_demand"])
    return None


def _probability_of_any(chances: list[float]) -> float:
    total = 0.0
    for chance in chances:
        total += chance * (1 - total)
    return total
