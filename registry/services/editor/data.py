"""A draft as plain data, which need not be a valid document."""

import re
from collections.abc import Container, Iterator
from typing import Any

from registry.text import fold
from solver.items import ITEM_LISTS

Data = dict[str, Any]

LINK_KEYS = {"fails_when", "occurs_when", "parameter", "outcome", "barrier", "condition", "when"}
LINK_LISTS = {"inputs", "conditions", "barriers", "controls", "members"}
_MAX_CODE_LENGTH = 30


def listed_items(data: Data) -> dict[str, tuple[str, Data]]:
    """Each item by code, with the key of its list. Degradation factors are inside barriers."""
    return {item["code"]: (key, item) for key in ITEM_LISTS for item in data.get(key, ())}


def names_by_code(data: Data) -> dict[str, str]:
    items = [item for _key, item in listed_items(data).values()]
    items += [factor for item in items for factor in item.get("degradation", ())]
    return {item["code"]: item.get("name", "") for item in items}


def find_links(value: Any) -> Iterator[tuple[Any, Any]]:
    """Every place that names an item: a list or an object, and the index or key in it."""
    if isinstance(value, list):
        for entry in value:
            yield from find_links(entry)
    elif isinstance(value, dict):
        for key, entry in value.items():
            if key in LINK_KEYS and isinstance(entry, str):
                yield value, key
            elif key in LINK_LISTS and all(isinstance(code, str) for code in entry):
                yield from ((entry, index) for index in range(len(entry)))
            elif key != "severity":
                yield from find_links(entry)


def rename_code(data: Data, old: str, new: str) -> None:
    for holder, key in find_links(data):
        if holder[key] == old:
            holder[key] = new
    for _key, item in listed_items(data).values():
        for part in (item, *item.get("degradation", ())):
            if part["code"] == old:
                part["code"] = new


def code_stem(name: str) -> str:
    words = re.findall(r"[^\W_]+", fold(name).upper()) or ["HAZARD"]
    while len(words) > 1 and len("-".join(words)) > _MAX_CODE_LENGTH:
        words.pop()
    return "-".join(words)[:_MAX_CODE_LENGTH]


def free_code(stem: str, taken: Container[str]) -> str:
    code, number = stem, 1
    while code in taken:
        number += 1
        code = f"{stem[:90]}-{number}"
    return code
