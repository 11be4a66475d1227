"""Merging two people's changes to one document. Where both changed a value, the user chooses."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from registry.services.editor.data import (
    LINK_LISTS,
    Data,
    find_links,
    free_code,
    listed_items,
    names_by_code,
    rename_code,
)
from solver.items import ITEM_LISTS

# Keys that give one number together. If either side chose other keys, they merge as a whole.
_MODEL_KEYS = (
    *("probability", "pfd", "frequency", "failure_rate", "mission_hours", "test_interval_hours"),
    *("repair_hours", "duration_hours", "state", "channels", "fails_when", "occurs_when"),
    *("value", "operation", "arguments", "distribution"),
)
_GROUP_KEYS = ("members", "model", "factors")
_BRANCH_KEYS = {"barrier": ("works", "fails"), "condition": ("yes", "no")}


@dataclass(frozen=True)
class Clash:
    """`code` is empty for the document's own keys, and `field` for a whole item or its model."""

    key: str
    code: str
    field: str
    mine: Any
    theirs: Any


def merge(
    base: Data, mine: Data, theirs: Data, choices: Mapping[str, str]
) -> tuple[Data, list[Clash]]:
    """`choices` says "mine" or "theirs" by clash key. The default is "mine"."""
    mine = copy.deepcopy(mine)
    _rename_colliding_codes(base, mine, theirs)
    merger = _Merger(choices)
    merged = copy.deepcopy(merger.item("", base, mine, theirs))
    _restore_referenced_items(merged, mine, theirs)
    return merged, merger.clashes


def _rename_colliding_codes(base: Data, mine: Data, theirs: Data) -> None:
    """If both sides added different items under the same code, give mine a new code."""
    old, my_codes, their_codes = map(names_by_code, (base, mine, theirs))
    taken = {*old, *my_codes, *their_codes}
    pending = [code for code in my_codes if code in their_codes and code not in old]
    # Renaming one item can make two items that refer to it differ as well.
    while code := next((c for c in pending if _definition(mine, c) != _definition(theirs, c)), ""):
        pending.remove(code)
        taken.add(new := free_code(code, taken))
        rename_code(mine, code, new)


def _definition(data: Data, code: str) -> Any:
    return listed_items(data).get(code) or [
        (barrier["code"], factor)
        for barrier in data.get("barriers", ())
        for factor in barrier.get("degradation", ())
        if factor["code"] == code
    ]


def _restore_referenced_items(merged: Data, *sides: Data) -> None:
    """One side may have removed an item that the other has begun to use."""
    known = {code: entry for side in sides for code, entry in listed_items(side).items()}
    while True:
        named = {holder[key] for holder, key in find_links(merged)}
        back = named & known.keys() - names_by_code(merged).keys()
        # An event that came back without its common cause would look safer than it is.
        back |= {code for code, (_k, item) in known.items() if back & {*item.get("members", ())}}
        if not (back := back - names_by_code(merged).keys()):
            return
        for key, item in (known[code] for code in sorted(back)):
            merged.setdefault(key, []).append(copy.deepcopy(item))


def _merged_order(base: list[str], mine: list[str], theirs: list[str]) -> list[str] | None:
    """With both sides' additions and removals. None if they reordered it differently."""
    if any(len(set(codes)) < len(codes) for codes in (base, mine, theirs)):
        return None
    kept = set(base) & set(mine) & set(theirs)
    old, my, their = ([code for code in codes if code in kept] for codes in (base, mine, theirs))
    if old != my != their != old:
        return None
    order = their if my == old else my
    for side in (mine, theirs):
        for index, code in enumerate(side):
            if code not in base and code not in order:
                before = next((c for c in reversed(side[:index]) if c in order), None)
                order.insert(order.index(before) + 1 if before else 0, code)
    return order


class _Merger:
    def __init__(self, choices: Mapping[str, str]) -> None:
        self.choices = choices
        self.clashes: list[Clash] = []

    def pick(self, code: str, field: str, base: Any, mine: Any, theirs: Any) -> Any:
        if theirs in (base, mine):
            return mine
        if mine == base:
            return theirs
        key = f"{len(self.clashes)}/{code}/{field}"
        self.clashes.append(Clash(key, code, field, mine, theirs))
        return theirs if self.choices.get(key) == "theirs" else mine

    def item(self, code: str, *sides: Data) -> Data:
        merged: Data = {}
        keys = list(sides[1] | sides[2] | sides[0])
        models = [[key for key in _MODEL_KEYS if key in side] for side in sides]
        for together in (
            _GROUP_KEYS,
            _MODEL_KEYS if not models[0] == models[1] == models[2] else (),
        ):
            parts = ({key: side[key] for key in together if key in side} for side in sides)
            merged |= self.pick(code, "", *parts)
            keys = [key for key in keys if key not in together]
        for key in keys:
            value = self.field(code, key, *(side.get(key) for side in sides))
            if value is not None:
                merged[key] = value
        return merged

    def field(self, code: str, key: str, base: Any, mine: Any, theirs: Any) -> Any:
        sides = base, mine, theirs
        if base in (mine, theirs) or mine == theirs:
            return self.pick(code, key, *sides)
        if key == "degradation" or (not code and key in ITEM_LISTS):
            return self.items(*(side or [] for side in sides))
        if key == "event_tree":
            return self.node(*sides)
        if key == "severity":
            levels = {
                name: self.pick(code, f"severity.{name}", *((s or {}).get(name) for s in sides))
                for name in (mine or {}) | (theirs or {})
            }
            return {name: level for name, level in levels.items() if level}
        order = _merged_order(*(side or [] for side in sides)) if key in LINK_LISTS else None
        return self.pick(code, key, *sides) if order is None else order

    def items(self, *lists: list[Data]) -> list[Data]:
        base, mine, theirs = ({item["code"]: item for item in items} for items in lists)
        order = _merged_order([*base], [*mine], [*theirs]) or []
        merged = []
        for code in dict.fromkeys([*order, *mine, *theirs]):
            if code in base and code in mine and code in theirs:
                merged.append(self.item(code, base[code], mine[code], theirs[code]))
            elif item := self.pick(code, "", base.get(code), mine.get(code), theirs.get(code)):
                merged.append(item)
        return merged

    def node(self, *sides: Any) -> Any:
        """Trees merge branch by branch for as long as they ask the same questions."""
        base, mine, _theirs = sides
        if base and all(sides):
            for question, ways in _BRANCH_KEYS.items():
                if question in base and all(s.get(question) == base[question] for s in sides):
                    return mine | {way: self.node(*(s[way] for s in sides)) for way in ways}
            heads = [[{**b, "then": None} for b in side.get("branches", ())] for side in sides]
            if heads[0] and heads[0] == heads[1] == heads[2]:
                branches = [
                    same[1] | {"then": self.node(*(branch["then"] for branch in same))}
                    for same in zip(*(side["branches"] for side in sides), strict=True)
                ]
                name = self.pick("", "split", *(side["split"] for side in sides))
                return {"split": name, "branches": branches}
        return self.pick("", "event_tree", *sides)
