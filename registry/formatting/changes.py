"""How two documents differ, in sentences: "PFD of Bund changed from 0.01 to 0.1"."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from django.utils.translation import gettext as _

from registry.formatting.labels import CODE_LISTS, KINDS, key_label, quoted
from registry.formatting.names import Names
from registry.formatting.tree_changes import tree_changes
from solver.document import Barrier, Document, Item
from solver.items import ITEM_LISTS, all_items

Kind = Literal["added", "removed", "changed", "reordered"]
_LEFT_OUT_OF_SUMMARY = {"code", "name", "description", "source"}


@dataclass(frozen=True)
class Change:
    """`code` is empty for the document's own keys, and `field` where a whole item came or went."""

    kind: Kind
    code: str
    field: str
    text: str


def describe_changes(before: Document, after: Document) -> list[Change]:
    """In the active language. The documents need the right shape, but need not be solvable."""
    names = Names(before, after)
    changes = list(
        _FieldComparison("", _("the hazard"), names).compare(
            _document_fields(before), _document_fields(after)
        )
    )
    old, new = all_items(before), all_items(after)
    for code, item in new.items():
        if code not in old:
            changes.append(_added(item, names))
        elif old[code] != item:
            changes += _item_changes(old[code], item, names)
    for code, item in old.items():
        if code not in new:
            text = _("{kind} removed: {name}").format(kind=_kind(item), name=names.of(code))
            changes.append(Change("removed", code, "", text))
    for key in ITEM_LISTS:
        codes = [[item.code for item in getattr(document, key)] for document in (before, after)]
        if _reordered(*codes):
            text = _("{items}: the order changed").format(items=key_label(key))
            changes.append(Change("reordered", "", key, text))
    trees = tree_changes(before.event_tree, after.event_tree, names)
    return changes + [Change("changed", "", "event_tree", text) for text in trees]


def _document_fields(document: Document) -> dict[str, Any]:
    return document.model_dump(mode="json", exclude={*ITEM_LISTS, "event_tree"}, exclude_none=True)


def _kind(item: Item) -> str:
    return str(KINDS[type(item).__name__])


def _data(item: Item, *, defaults: bool = True) -> dict[str, Any]:
    data = item.model_dump(mode="json", exclude_none=True, exclude_defaults=not defaults)
    if isinstance(item, Barrier) and item.degradation:
        data["degradation"] = [factor.code for factor in item.degradation]
    return data


def _added(item: Item, names: Names) -> Change:
    text = _("{kind} added: {name}").format(kind=_kind(item), name=names.of(item.code))
    facts = {k: v for k, v in _data(item, defaults=False).items() if k not in _LEFT_OUT_OF_SUMMARY}
    return Change("added", item.code, "", f"{text} ({names.facts(facts)})" if facts else text)


def _item_changes(old: Item, new: Item, names: Names) -> Iterator[Change]:
    fields = _FieldComparison(new.code, names.of(new.code), names)
    same_kind = type(old) is type(new)
    if not same_kind:
        yield fields.changed("", key_label("kind"), _kind(old), _kind(new))
    yield from fields.compare(_data(old, defaults=same_kind), _data(new, defaults=same_kind))


def _reordered(old: list[str], new: list[str]) -> bool:
    both = set(old) & set(new)
    return [code for code in old if code in both] != [code for code in new if code in both]


@dataclass(frozen=True)
class _FieldComparison:
    """Words the changes to the keys of one item, or of the document itself."""

    code: str
    name: str
    names: Names

    def compare(self, old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
        for key in old | new:
            if (was := old.get(key)) == (now := new.get(key)):
                continue
            if key in CODE_LISTS:
                yield from self._codes(key, was or [], now or [])
            elif key == "severity":
                was, now = was or {}, now or {}
                for category in was | now:
                    label = f"{key_label(key)} ({category})"
                    yield from self._value(key, key, label, was.get(category), now.get(category))
            elif key == "channels" and was and now:
                for part in was | now:
                    yield from self._value(key, part, key_label(part), was.get(part), now.get(part))
            elif text := self._special(key, was, now):
                yield Change("changed", self.code, key, text)
            else:
                yield from self._value(key, key, key_label(key), was, now)

    def changed(self, field: str, label: str, old: str, new: str) -> Change:
        message = _("{field} of {name} changed from {old} to {new}")
        text = message.format(field=label, name=self.name, old=old, new=new)
        return Change("changed", self.code, field, text)

    def _value(self, field: str, key: str, label: str, was: Any, now: Any) -> Iterator[Change]:
        if was == now:
            return
        old, new = ("" if v in (None, []) else self.names.value(key, v) for v in (was, now))
        if old and new:
            yield self.changed(field, label, old, new)
            return
        if new:
            message = _("{field} of {name} set to {new}")
        elif old:
            message = _("{field} of {name} cleared (it was {old})")
        else:
            return
        text = message.format(field=label, name=self.name, old=old, new=new)
        yield Change("changed", self.code, field, text)

    def _special(self, key: str, was: Any, now: Any) -> str:
        if key == "name" and self.code:
            return _("{old} renamed to {new}").format(old=quoted(was), new=quoted(now))
        if key == "shared":
            message = _("{name} is now shared") if now else _("{name} is no longer shared")
        elif key == "harmful":
            harmless = now is False
            message = _("{name} is no longer harmful") if harmless else _("{name} is now harmful")
        elif key == "human":
            message = (
                _("{name} is now a human error") if now else _("{name} is no longer a human error")
            )
        else:
            return ""
        return message.format(name=self.name)

    def _codes(self, key: str, old: list[str], new: list[str]) -> Iterator[Change]:
        def change(kind: Kind, message: str, codes: list[str]) -> Change:
            items = self.names.value(key, codes)
            text = message.format(field=key_label(key), name=self.name, items=items)
            return Change(kind, self.code, key, text)

        was, now = set(old), set(new)
        if added := [code for code in new if code not in was]:
            yield change("added", _("{field} of {name}: added {items}"), added)
        if removed := [code for code in old if code not in now]:
            yield change("removed", _("{field} of {name}: removed {items}"), removed)
        if _reordered(old, new):
            yield change("reordered", _("{field} of {name} reordered: {items}"), new)
