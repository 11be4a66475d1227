"""Compares two items or two documents. An omitted field equals its default value."""

from dataclasses import dataclass
from typing import Any

from solver.document import Document, Item
from solver.items import ITEM_LISTS


@dataclass(frozen=True)
class Difference:
    """`field` is empty for an added or removed item, and `code` for the document's own fields."""

    code: str
    field: str
    stored: Any
    given: Any


def item_data(item: Item) -> dict[str, Any]:
    return item.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def _by_field(code: str, old: dict[str, Any], new: dict[str, Any]) -> list[Difference]:
    return [
        Difference(code, field, old.get(field), new.get(field))
        for field in old | new
        if old.get(field) != new.get(field)
    ]


def compare_items(stored: Item, given: Item) -> list[Difference]:
    if type(stored) is not type(given):
        return [Difference(given.code, "", item_data(stored), item_data(given))]
    old, new = (item.model_dump(mode="json", exclude_none=True) for item in (stored, given))
    return _by_field(given.code, old, new)


def compare_documents(stored: Document, given: Document) -> list[Difference]:
    heads = (
        document.model_dump(mode="json", exclude=set(ITEM_LISTS), exclude_none=True)
        for document in (stored, given)
    )
    found = _by_field("", *heads)
    old, new = (
        {item.code: item for key in ITEM_LISTS for item in getattr(document, key)}
        for document in (stored, given)
    )
    for code in old | new:
        if code not in new:
            found.append(Difference(code, "", item_data(old[code]), None))
        elif code not in old:
            found.append(Difference(code, "", None, item_data(new[code])))
        elif old[code] != new[code]:
            found += compare_items(old[code], new[code])
    return found
