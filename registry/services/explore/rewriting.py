"""A document as plain data, and the edits that what-ifs and restores make to it."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

import solver
from registry.text import fold
from solver.document import Barrier, Document
from solver.items import ITEM_LISTS, all_items, node_links, references, tree_nodes

Data = dict[str, Any]
_BRANCH_KEYS = ("works", "fails", "yes", "no")
_MAX_CODE_LENGTH = 40


def parsed(data: Data) -> Document:
    return solver.parse_document(data, check=False)


def items_in(data: Data) -> dict[str, Data]:
    """The document's own dictionaries by code, degradation factors included."""
    items = [item for key in ITEM_LISTS for item in data.get(key, ())]
    items += [factor for item in items for factor in item.get("degradation", ())]
    return {item["code"]: item for item in items}


def drop_keys(item: Data, *keys: str) -> None:
    for key in keys:
        item.pop(key, None)


def drop_items(data: Data, codes: Collection[str]) -> None:
    for key in ITEM_LISTS:
        if key in data:
            data[key] = [item for item in data[key] if item["code"] not in codes]


def free_code(name: str, taken: Collection[str]) -> str:
    stem = re.sub(r"\W+", "-", fold(name)).upper()[:_MAX_CODE_LENGTH].strip("-") or "NEW"
    candidates = (stem if n == 1 else f"{stem}-{n}" for n in range(1, len(taken) + 2))
    return next(code for code in candidates if code not in taken)


def map_tree(node: Data, change: Callable[[Data], Data]) -> Data:
    """Put each node through `change`, the leaves first."""
    node = node | {key: map_tree(node[key], change) for key in _BRANCH_KEYS if key in node}
    if "branches" in node:
        node["branches"] = [b | {"then": map_tree(b["then"], change)} for b in node["branches"]]
    return change(node)


def named_in_tree(document: Document) -> set[str]:
    nodes = tree_nodes(document.event_tree) if document.event_tree else ()
    return {code for _path, _depth, node in nodes for _key, code, _role in node_links(node)}


def reached_from(document: Document, codes: Iterable[str]) -> set[str]:
    """These items and all that they name. A barrier and its factors go together."""
    items = all_items(document)
    owners = {f.code: barrier.code for barrier in document.barriers for f in barrier.degradation}
    reached: set[str] = set()
    pending = list(codes)
    while pending:
        if (code := pending.pop()) in reached or code not in items:
            continue
        reached.add(code)
        item = items[code]
        pending += references(item)
        if isinstance(item, Barrier):
            pending += [factor.code for factor in item.degradation]
        elif code in owners:
            pending.append(owners[code])
    return reached


def unneeded(document: Document, candidates: set[str]) -> set[str]:
    """The candidates that nothing else in the document refers to."""
    rest = (all_items(document).keys() - candidates) | named_in_tree(document)
    return candidates - reached_from(document, rest)
