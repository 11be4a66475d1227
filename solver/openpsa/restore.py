"""Reads back a file that `writer` made.

The record in each fault tree's attributes gives the bow-tie, but the MEF beside it is the truth.
So the recorded documents are laid out again and compared with the file: a definition that
differs is read into the document if it stands for one part of it, and is refused otherwise.
"""

import json
from collections.abc import Sequence

from solver.document import Document
from solver.errors import DocumentError
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.catalogue import Catalogue, short
from solver.openpsa.edits import Editor, not_followed
from solver.openpsa.export import LAYOUT, RECORD_PREFIX, Data, Key, key_of
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition
from solver.openpsa.writer import lay_out
from solver.parsing import parse_document


class Restored:
    def __init__(self, roots: Sequence[Element], recorded_trees: list[Element]) -> None:
        self._trees = recorded_trees
        self._export, hazards = lay_out([_recorded(tree) for tree in recorded_trees])
        self._expected = dict(self._export.definitions)
        for element in self._export.root.iterfind("define-CCF-group/members/*"):
            self._expected["event", element.get("name")] = element
        self.catalogue = Catalogue(
            roots,
            known=lambda found: key_of(found.kind, found.id) in self._expected,
            reserved=[code for hazard in hazards for code in hazard.items],
        )
        model = self.catalogue.model
        self._found: dict[Key, Definition] = {
            key_of(found.kind, found.id): found
            for kind in model.tables
            for found in model.of_kind(kind)
        }
        self.written = {found for key, found in self._found.items() if key in self._expected}
        self.top_gates = [hazard.top for hazard in hazards]
        self._editors = [
            Editor(self.catalogue, tree, hazard)
            for tree, hazard in zip(recorded_trees, hazards, strict=True)
        ]
        self._check_parameter_names()
        self._apply_edits()
        self._apply_labels()
        self.documents = [editor.edited() for editor in self._editors]

    def _check_parameter_names(self) -> None:
        for found in self.written:
            if found.kind in {"basic-event", "parameter", "CCF-group"}:
                for reference in found.element.iter("parameter"):
                    self.catalogue.model.find("parameter", reference, found.scope)

    def _apply_edits(self) -> None:
        # Parameters go first, since an edit of an event's expression takes their place.
        for key in sorted(self._expected, key=lambda key: key[0] != "parameter"):
            expected, found = self._expected[key], self._found.get(key)
            slots = self._export.slots.get(key, [])
            if found is None:
                self._apply_removal(key)
            elif found.kind == "fault-tree":
                continue
            elif (changed := _difference(expected, found)) is not None:
                if not slots or found.kind != expected.tag.removeprefix("define-"):
                    raise not_followed(changed)
                for slot in slots:
                    self._editors[slot.hazard].apply(slot, found, expected)

    def _apply_removal(self, key: Key) -> None:
        slots = self._export.slots.get(key, [])
        if key[0] != "parameter" and not slots:
            message = _("The file no longer defines '{name}', which this bow-tie needs.")
            raise refusal(self._trees[0], message, name=key[1])
        for slot in slots:
            if not slot.key:
                self._editors[slot.hazard].remove(slot.items[0])

    def _apply_labels(self) -> None:
        elements = {key: found.element for key, found in self._found.items()}
        for tree in self.written:
            for sequence in tree.element.iterchildren("define-sequence"):
                elements["sequence", sequence.get("name")] = sequence
        for key, items in self._export.labels.items():
            label = markup.label(elements[key]) if key in elements else ""
            for item in items:
                if label and label != " ".join(item["name"].split()):
                    item["name"] = short(label)


def _recorded(tree: Element) -> Document:
    texts = {
        name.removeprefix(RECORD_PREFIX): attribute.get("value", "")
        for attribute in markup.attributes(tree)
        if (name := attribute.get("name", "")).startswith(RECORD_PREFIX)
    }
    if texts.pop("layout") != LAYOUT:
        raise refusal(tree, _("{element} was written by a later version of this program."))
    texts.pop("scale", None)
    try:
        data: Data = {key: json.loads(text) for key, text in texts.items()}
        return parse_document(data)
    except (ValueError, RecursionError, DocumentError) as error:
        message = _(
            "The bowtie attributes of {element} are damaged. Remove them to read it as plain "
            "Open-PSA. {cause}"
        )
        raise refusal(tree, message, cause=str(error).partition("\n")[0]) from None


def _meaning(root: Element) -> list[tuple[Element, object]]:
    """Each element in order, with all that it says apart from annotations and spelling."""
    found: list[tuple[Element, object]] = []
    pending = [root]
    while pending:
        element = pending.pop()
        children = markup.content(element)
        tag, keys = element.tag, dict(element.items())
        if tag == "float":
            keys["value"] = markup.number(element)
        found.append((element, (tag, keys, len(children), (element.text or "").strip())))
        pending += reversed(children)
    return found


def _difference(expected: Element, found: Definition) -> Element | None:
    """The first element of `found` that is not as expected."""
    if expected.tag == "basic-event":
        group = expected.getparent().getparent().get("name")
        return None if found.group and found.group.id == group else found.element
    if found.group:
        return found.element
    for (_ours, meant), (element, means) in zip(
        _meaning(expected), _meaning(found.element), strict=False
    ):
        if meant != means:
            return element
    return None
