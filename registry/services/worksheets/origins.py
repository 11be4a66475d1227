"""The file, sheet and rows that stored things came from."""

from typing import Any, NamedTuple

from registry.models import Hazard
from registry.models.worksheets import Origin, OriginKind
from solver import all_items


class ItemOrigin(NamedTuple):
    """`item` is a code, or '' for the hazard, the shared item or the equipment itself."""

    item: str
    name: str
    file: str
    sheet: str
    rows: list[int]


def places_of(origin: Origin, names: dict[str, str] | None = None) -> list[ItemOrigin]:
    """With `names`, only the items that it has, in its order."""
    names = dict.fromkeys(sorted(origin.places), "") if names is None else names
    places: dict[str, list[Any]] = origin.places
    return [
        ItemOrigin(code, name, *p) for code, name in names.items() for p in places.get(code, ())
    ]


def origin_of(hazard: Hazard) -> tuple[Origin, list[ItemOrigin]] | None:
    """For the items that the hazard still has."""
    rows = Origin.objects.select_related("sheet_import").defer("sheet_import__summary")
    origin = rows.filter(site=hazard.site_id, kind=OriginKind.HAZARD, code=hazard.code).first()
    if origin is None:
        return None
    names = {code: item.name for code, item in all_items(hazard.revision.document).items()}
    return origin, places_of(origin, {"": hazard.name} | names)
