"""The file being written: its names, its definitions, and what each stands for in a document."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from solver.openpsa.elements import Expression, labelled, node
from solver.openpsa.markup import Element
from solver.openpsa.model import EVENT_KINDS
from solver.openpsa.names import Namespace, as_identifier

# Reading a file back compares it with what would be written now. Whoever changes what is written
# has to give the new layout another number, and go on reading the old one.
LAYOUT = "1"
RECORD_PREFIX = "bowtie-"

Data = dict[str, Any]
Key = tuple[str, str]


def key_of(kind: str, name: str) -> Key:
    """Gates, basic events and house events share their names."""
    return "event" if kind in EVENT_KINDS else kind, name


@dataclass
class Slot:
    """A definition stands for `key` in each of `items`, or with no key for their whole meaning."""

    hazard: int
    items: list[Data]
    key: str = ""


class Export:
    def __init__(self) -> None:
        self.numbers = node("model-data")
        self.root = node("opsa-mef", self.numbers)
        self.definitions: dict[Key, Element] = {}
        self.slots: dict[Key, list[Slot]] = defaultdict(list)
        self.labels: dict[Key, list[Data]] = defaultdict(list)
        self._namespaces: dict[str, Namespace] = defaultdict(lambda: Namespace(as_identifier))
        self._names: dict[tuple[str, object], str] = {}
        self._identities: dict[object, int] = {}

    def identity(self, description: object) -> int:
        """The same number for equal descriptions."""
        return self._identities.setdefault(description, len(self._identities))

    def name(self, kind: str, wanted: str, identity: object = None) -> str:
        """A free name like `wanted`; the same one again for the same `identity`."""
        family = key_of(kind, "")[0]
        if identity is None:
            return self._namespaces[family].claim(wanted)
        if (family, identity) not in self._names:
            self._names[family, identity] = self._namespaces[family].claim(wanted)
        return self._names[family, identity]

    def define(
        self,
        kind: str,
        name: str,
        label: str,
        *children: Expression,
        into: Element = None,
        slot: Slot | None = None,
        **keys: str,
    ) -> Element:
        """A reference to the definition. One that hazards share is written once."""
        key = key_of(kind, name)
        if key not in self.definitions:
            self.definitions[key] = labelled(f"define-{kind}", name, label, *children, **keys)
            (self.numbers if into is None else into).append(self.definitions[key])
        if slot:
            self.slots[key].append(slot)
        return node(kind, name=name)
