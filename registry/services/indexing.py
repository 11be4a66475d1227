"""Keeps the rows that are asked across hazards in step with a hazard's present revision."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

from registry.models import Barrier, BarrierUse, Equipment, EquipmentUse, Hazard
from registry.services.equipment import equipment_for_tags
from registry.services.live.carryovers import carry_impairments_over
from registry.services.permissions import Actor
from registry.services.plant import search
from registry.text import fold, tag_key
from solver import document as shapes
from solver.document import Document
from solver.items import all_items, links, node_links, tree_nodes

_ROLES = {
    shapes.Threat: "prevents",
    shapes.Outcome: "mitigates",
    shapes.DegradationFactor: "controls",
}


def search_text(hazard: Hazard, document: Document) -> str:
    words = [hazard.code, hazard.name, hazard.top_event, document.description]
    named: Iterable[shapes.Item] = (*document.threats, *document.barriers, *document.outcomes)
    words += [text for item in named for text in (item.code, item.name)]
    return fold(*words, *_tags(document).values())


def index_document(actor: Actor, hazard: Hazard, document: Document) -> None:
    tags = _tags(document)
    equipment = equipment_for_tags(actor, hazard.site, tags.values())
    by_code = {code: equipment[tag_key(tag)] for code, tag in tags.items()}
    hazard.equipment_uses.all().delete()
    EquipmentUse.objects.bulk_create(
        EquipmentUse(hazard=hazard, code=code, equipment=row) for code, row in by_code.items()
    )
    _index_barriers(hazard, document, by_code)
    carry_impairments_over(actor, hazard)
    search.index_items(hazard, document)


def _tags(document: Document) -> dict[str, str]:
    tagged: list[shapes.Event | shapes.Barrier] = [*document.events, *document.barriers]
    return {item.code: item.equipment for item in tagged if item.equipment}


def _index_barriers(hazard: Hazard, document: Document, equipment: dict[str, Equipment]) -> None:
    used_before = list(hazard.barrier_uses.values_list("barrier", flat=True))
    shared_codes = [item.code for item in document.barriers if item.shared]
    known = Barrier.objects.filter(
        Q(hazard=hazard) | Q(site=hazard.site, hazard=None, code__in=shared_codes)
    )
    rows = {(row.code, row.shared): row for row in known}
    used: list[Barrier] = []
    for item in document.barriers:
        # A barrier that becomes shared keeps its id, unless it joins one that exists.
        row = rows.get((item.code, item.shared)) or rows.get((item.code, False))
        row = row or Barrier(site=hazard.site, code=item.code)
        values = {
            "hazard_id": None if item.shared else hazard.pk,
            "name": item.name,
            "type": item.type or "",
            "equipment_id": equipment[item.code].pk if item.equipment else None,
            "retired": False,
            "search_text": fold(item.code, item.name, item.equipment),
        }
        if any(getattr(row, field) != value for field, value in values.items()):
            for field, value in values.items():
                setattr(row, field, value)
            if row.pk:
                row.save()
        used.append(row)
    Barrier.objects.bulk_create([row for row in used if row.pk is None])
    places = _places(document)
    hazard.barrier_uses.all().delete()
    BarrierUse.objects.bulk_create(
        BarrierUse(hazard=hazard, barrier=row, places=list(places[row.code].values()))
        for row in used
    )
    if dropped := set(used_before) - {row.pk for row in used}:
        Barrier.objects.filter(pk__in=dropped, uses=None).update(retired=True)


def _places(document: Document) -> dict[str, dict[tuple[str, str], dict[str, str]]]:
    """By code, where it is named, each place once."""
    places: dict[str, dict[tuple[str, str], dict[str, str]]] = defaultdict(dict)

    def add(code: str, role: str, place: str) -> None:
        places[code][role, place] = {"role": role, "code": place}

    for item in all_items(document).values():
        for _key, code, wanted in links(item):
            add(code, _ROLES[type(item)] if wanted == "barrier" else "input", item.code)
    above: list[list[str]] = []
    for _path, depth, node in tree_nodes(document.event_tree) if document.event_tree else ():
        del above[depth - 1 :]
        if isinstance(node, shapes.OutcomeNode):
            for code in (code for codes in above for code in codes):
                add(code, "mitigates", node.outcome)
        above.append([code for _key, code, _role in node_links(node)])
    return places
