"""Updates the barrier, equipment and search tables from a hazard's present revision."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from registry.models import Barrier, BarrierUse, Equipment, EquipmentUse, Hazard, Site
from registry.models.barriers import NamedItem
from registry.services.base.batch import Batch
from registry.services.base.bulk import bulk_insert, filter_in_chunks
from registry.services.base.permissions import Actor
from registry.services.core import barrier_totals
from registry.services.core.equipment import equipment_for_tags
from registry.services.core.state.carryovers import carry_impairments_over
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


def index_documents(actor: Actor, site: Site, documents: Mapping[Hazard, Document]) -> None:
    """For up to a few hundred hazards, in a fixed number of queries."""
    tags = {hazard: _tags(document) for hazard, document in documents.items()}
    equipment = equipment_for_tags(
        actor, site, (t for by_code in tags.values() for t in by_code.values())
    )
    EquipmentUse.objects.filter(hazard__in=[hazard.pk for hazard in documents]).delete()
    bulk_insert(
        EquipmentUse(hazard_id=hazard.pk, code=code, equipment_id=equipment[tag_key(tag)].pk)
        for hazard, by_code in tags.items()
        for code, tag in by_code.items()
    )
    _index_barriers(site, documents, equipment)
    for hazard in documents:
        carry_impairments_over(actor, hazard)
    _index_items(documents)


def _index_items(documents: Mapping[Hazard, Document]) -> None:
    """For the search. Barriers and equipment have tables of their own."""
    NamedItem.objects.filter(hazard__in=[hazard.pk for hazard in documents]).delete()
    bulk_insert(
        NamedItem(
            hazard_id=hazard.pk,
            kind=kind,
            code=item.code,
            name=item.name,
            search_text=fold(item.code, item.name, getattr(item, "equipment", None)),
        )
        for hazard, document in documents.items()
        for kind in ("threat", "event", "outcome")
        for item in getattr(document, f"{kind}s")
    )


def _tags(document: Document) -> dict[str, str]:
    tagged: list[shapes.Event | shapes.Barrier] = [*document.events, *document.barriers]
    return {item.code: item.equipment for item in tagged if item.equipment}


def _index_barriers(
    site: Site, documents: Mapping[Hazard, Document], equipment: dict[str, Equipment]
) -> None:
    keys = [hazard.pk for hazard in documents]
    old_uses = BarrierUse.objects.filter(hazard__in=keys)
    used_before = set(old_uses.values_list("barrier", flat=True))
    shared_codes = {item.code for d in documents.values() for item in d.barriers if item.shared}
    shared = filter_in_chunks(Barrier.objects.filter(site=site, hazard=None), "code", shared_codes)
    rows = {
        (row.hazard_id, row.code): row
        for row in (*shared, *Barrier.objects.filter(hazard__in=keys))
    }
    batch, uses = Batch(), []
    for hazard, document in documents.items():
        places = _places(document)
        for item in document.barriers:
            owner = None if item.shared else hazard.pk
            # A barrier that becomes shared keeps its id, unless it joins one that exists.
            row = rows.get((owner, item.code)) or rows.get((hazard.pk, item.code))
            row = rows[owner, item.code] = row or Barrier(site_id=site.pk, code=item.code)
            values = {
                "hazard_id": owner,
                "name": item.name,
                "type": item.type or "",
                "equipment_id": equipment[tag_key(item.equipment)].pk if item.equipment else None,
                "retired": False,
                "search_text": fold(item.code, item.name, item.equipment),
            }
            batch.set(row, values)
            uses.append((hazard.pk, row, list(places[item.code].values())))
    batch.store()
    old_uses.delete()
    bulk_insert(
        BarrierUse(hazard_id=key, barrier_id=row.pk, places=places) for key, row, places in uses
    )
    if dropped := used_before - {row.pk for _key, row, _places in uses}:
        Barrier.objects.filter(pk__in=dropped, uses=None).update(retired=True)
        barrier_totals.update(dropped)


def _places(document: Document) -> dict[str, dict[tuple[str, str], dict[str, str]]]:
    """The distinct places where each code is used."""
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
