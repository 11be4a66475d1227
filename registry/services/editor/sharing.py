"""Searching a site's shared items for the editor, and finding where they are used."""

from collections.abc import Iterable

from django.db.models import Count

from registry.models import Hazard, SharedItem, Site
from registry.services.base.bulk import filter_in_chunks
from registry.services.core.catalogue import ITEM_CLASSES, Catalogue
from registry.services.editor.data import Data, listed_items
from solver import Document

MAX_SUGGESTIONS = 8


def hazards_using(site: Site, codes: Iterable[str], but: Hazard | None) -> dict[str, list[str]]:
    """By item, the other hazards that use it."""
    wanted = [code for code in codes if code.isprintable()]
    found: dict[str, list[str]] = {}
    uses = SharedItem.hazards.through.objects.filter(shareditem__site=site).order_by("hazard__code")
    uses = uses.exclude(hazard=but) if but else uses
    rows = uses.values_list("shareditem__code", "hazard__name", "hazard__code")
    for code, name, hazard in filter_in_chunks(rows, "shareditem__code", wanted):
        found.setdefault(code, []).append(f"{name} ({hazard})")
    return found


def search_shared_items(
    site: Site, text: str, lists: Iterable[str]
) -> dict[str, dict[str, tuple[str, Data]]]:
    """By matching item, most used first: it, and every item that has to come with it."""
    kinds = [key.removesuffix("s") for key in lists]
    rows = SharedItem.objects.search(text).filter(site=site, retired=False, kind__in=kinds)
    catalogue, found = Catalogue(site), {}
    for row in rows.annotate(uses=Count("hazards")).order_by("-uses", "name")[:MAX_SUGGESTIONS]:
        keys: Data = {"threats": [], f"{row.kind}s": [ITEM_CLASSES[row.kind](**row.definition)]}
        found[row.code] = listed_items(
            catalogue.completed(Document.model_construct(**keys)).to_data()
        )
    return found
