"""Carries edits that were made in an exported file into the document that it recorded."""

from solver.errors import DocumentError
from solver.items import EVENT_MODEL_KEYS
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.builder import Builder
from solver.openpsa.catalogue import Catalogue, check_probability
from solver.openpsa.export import Data, Slot, key_of
from solver.openpsa.expressions import blaming
from solver.openpsa.formulas import house_state
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition
from solver.openpsa.terms import Term, Uncertain, fixed, point, unclamped
from solver.openpsa.units import Measure, expect
from solver.openpsa.write_logic import FaultTreeWriter
from solver.openpsa.write_numbers import FRACTION_KEYS, has_deviate

_OWN_NUMBER_KEYS = ("probability", "pfd", "failure_rate", "frequency", "value")


def not_followed(element: Element) -> DocumentError:
    message = _(
        "This edit at {element} cannot be carried into the bow-tie that the file records. Make "
        "it in the bow-tie, or remove the bowtie attributes to read the file as plain Open-PSA."
    )
    return refusal(element, message)


class Editor(Builder):
    """A builder that knows the items of a recorded document, and adds only what is new."""

    def __init__(self, catalogue: Catalogue, tree: Element, hazard: FaultTreeWriter) -> None:
        super().__init__(catalogue, tree)
        self._hazard = hazard
        self._known = {key_of(hazard.kinds[c], name): c for c, name in hazard.names.items()}
        self._removed: set[str] = set()
        self._editing = tree

    def edited(self) -> Data:
        data = self._hazard.data
        for key, added in self.lists.items():
            if added or (key in data and self._removed):
                data[key] = [i for i in data.get(key, []) if i["code"] not in self._removed] + added
        return data

    def remove(self, item: Data) -> None:
        self._removed.add(item["code"])

    def define(self, definition: Definition) -> str:
        if definition in self.catalogue.codes:
            return super().define(definition)
        code = self._known.get(key_of(definition.kind, definition.id))
        # What holds an initiator has a second copy in the file, which the edit would not reach.
        if code is None or code in self._hazard.before or "occurs_when" in self._hazard.items[code]:
            raise not_followed(self._editing)
        return code

    def argument(self, term: Term, owner: str) -> float | Data:
        if isinstance(term, Uncertain) and term.parameter:
            key = ("parameter", term.parameter)
            if key in self._known:
                return {"parameter": self._known[key]}
            if self.catalogue.model.tables["parameter"][term.parameter] not in self.catalogue.codes:
                raise not_followed(self._editing)
        return super().argument(term, owner)

    def apply(self, slot: Slot, found: Definition, expected: Element) -> None:
        """`slot` was written as `expected`, and is now to mean what `found` does."""
        self._editing = found.element
        item = slot.items[0]
        if found.kind == "gate":
            item.pop("k", None)
            self.follow(item, found)
        elif found.kind == "house-event":
            item["state"] = house_state(found)
        elif found.kind == "CCF-group":
            self._edit_group(slot, found, expected)
        elif found.kind == "basic-event" and not slot.key:
            self._set_model(slot.items, self.catalogue.probability(found))
            if found.group:
                self._join(found.group)
        elif found.group or found.element.get("unit") != expected.get("unit"):
            raise not_followed(found.element)
        else:
            self._edit_number(slot, found)
        self.finish()

    def _join(self, group: Definition) -> None:
        if group not in self.catalogue.codes:
            raise not_followed(group.element)
        self.include_group(group)

    def _edit_group(self, slot: Slot, found: Definition, expected: Element) -> None:
        group, *members = slot.items
        names = [member.id for member in self.catalogue.model.members[found]]
        if names != expected.xpath("members/*/@name"):
            raise not_followed(found.element)
        keys, probability = self.catalogue.group(found)
        group.update(keys)
        before, after = (_spelling(each.find("distribution")) for each in (expected, found.element))
        if before != after or found.element.get("model") == "phi-factor":
            self._set_model(members, probability)

    def _set_model(self, items: list[Data], measure: Measure | None) -> None:
        keys = {} if measure is None else self.event_model(measure, items[0]["code"])
        self._replace(items, EVENT_MODEL_KEYS, keys)

    def _replace(self, items: list[Data], old: tuple[str, ...], new: Data) -> None:
        for item in items:
            key = next((key for key in _OWN_NUMBER_KEYS if key in old and key in item), None)
            spread = item.get("distribution")
            # Keep a distribution that MEF could not hold: its absence is not an edit.
            if key and spread:
                is_recorded_only = not has_deviate(item[key], spread)
                if not (is_recorded_only and isinstance(new.get(key), float)):
                    del item["distribution"]
            for dropped in old:
                item.pop(dropped, None)
            item.update(new)

    def _edit_number(self, slot: Slot, found: Definition) -> None:
        item, key, element = slot.items[0], slot.key, found.element
        if found.kind == "basic-event" and not markup.content(element):
            if key == "pfd":
                raise not_followed(element)
            self._replace(slot.items, (key,), {})
            return
        with blaming(element):
            measure = self.catalogue.evaluator.evaluate(markup.only_child(element), found.scope)
            expect(measure, 1 if key.endswith("_hours") else -1 if key.endswith("_rate") else 0)
            if key in FRACTION_KEYS:
                check_probability(element, measure)
            elif key and point(measure.term) < 0:
                raise refusal(element, _("{element} must not be negative."))
            if not key:
                self._replace(
                    [item], ("value", "operation", "arguments"), self._value(item, measure)
                )
                return
            term = unclamped(measure.term, 1.0 if key in FRACTION_KEYS else None)
            if key.endswith("_hours") or "label" in item:
                new: Data = {key: fixed(term)}
            else:
                if isinstance(term, Uncertain):
                    term.private = "code" in item and term.parameter in {"", found.id}
                new = self.number(key, term, item.get("code", found.id))
        self._replace(slot.items, (key,), new)

    def _value(self, item: Data, measure: Measure) -> Data:
        """The keys of a parameter."""
        term = measure.term
        if not isinstance(term, Uncertain):
            return {"value": term}
        if term.parameter and self._known.get(("parameter", term.parameter)) != item["code"]:
            return {"operation": "add", "arguments": [self.argument(term, item["code"])]}
        return self.parameter_keys(term, item["code"])


def _spelling(element: Element) -> list[object]:
    return [(part.tag, part.items(), len(part)) for part in element.iter()]
