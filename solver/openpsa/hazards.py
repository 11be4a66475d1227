"""Finds the hazards in a model, and makes a document of each."""

from collections import Counter
from collections.abc import Collection

from solver.errors import DocumentError, Problem, suggestion
from solver.items import inputs_first
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.builder import Builder
from solver.openpsa.catalogue import Catalogue, Data, check_total, described
from solver.openpsa.expressions import blaming
from solver.openpsa.instructions import EventTrees
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition
from solver.openpsa.names import Namespace, as_code
from solver.openpsa.splits import Splits
from solver.openpsa.terms import point
from solver.openpsa.units import per_year
from solver.openpsa.walk import Walk

_STEPS_PER_ITEM = 2


class UnknownTop(DocumentError):
    """The name that was asked for stands for no hazard, or for several."""


class Hazards:
    """`codes` has the definition that each hazard starts from, and the hazard's code."""

    def __init__(
        self, catalogue: Catalogue, apart: Collection[Definition] = (), taken: Collection[str] = ()
    ) -> None:
        """The definitions `apart` are accounted for, by hazards with the codes `taken`."""
        self._catalogue = catalogue
        self._model = model = catalogue.model
        self._trees = EventTrees(catalogue)
        self._houses = self._trees.settable_houses()
        self._namespace = Namespace(as_code, taken)
        initiators = model.of_kind("initiating-event")
        self._tree_of = {initiator: self._event_tree(initiator) for initiator in initiators}
        reached = self._trees.linked | set(self._tree_of.values())
        trees = [tree for tree in model.of_kind("event-tree") if tree not in reached]
        self._tree_of.update({tree: tree for tree in trees})
        # What is left over in a fault tree that serves an event tree is not a hazard of its own.
        gates = [model.events[name] for name in self._trees.named]
        serving = {self._fault_tree(g) for g in gates if g.kind == "gate" and g not in apart} - {
            None
        }
        tops = [gate for gate in catalogue.logic.tops() if self._fault_tree(gate) not in serving]
        top_count = Counter(self._fault_tree(gate) for gate in tops)
        self._only_tops = {gate for gate in tops if top_count[self._fault_tree(gate)] == 1}
        self.codes = {
            start: self._namespace.claim(self._title(start).id)
            for start in [*initiators, *trees, *tops]
            if start not in apart
        }

    def _event_tree(self, initiator: Definition) -> Definition | None:
        for part in markup.content(initiator.element)[::-1]:
            if part.tag != "frequency" or part is not initiator.element.find("frequency"):
                raise markup.unsupported(part, ())
        if "event-tree" not in initiator.element.attrib:
            return None
        return self._model.find("event-tree", initiator.element, key="event-tree")

    def _fault_tree(self, gate: Definition) -> Definition | None:
        for tree in gate.element.iterancestors("define-fault-tree"):
            return self._model.tables["fault-tree"][markup.required(tree, "name")]
        return None

    def _title(self, start: Definition) -> Definition:
        """What the hazard is called after: a fault tree, if `start` is its only top gate."""
        return (self._fault_tree(start) if start in self._only_tops else None) or start

    def _named(self, top: str) -> list[Definition]:
        """The starts that `top` stands for: a hazard's code first, then any gate or tree."""
        gates = self._model.of_kind("gate")
        by_code = [start for start, code in self.codes.items() if code == top]
        by_id = [gate for gate in gates if top in (gate.id, f"{gate.scope}.{gate.id}")]
        by_tree = [
            start
            for start in [*self._tree_of, *self._catalogue.logic.tops()]
            if (tree := self._tree_of.get(start) or self._fault_tree(start)) and tree.id == top
        ]
        if found := by_id or by_code or by_tree or self._own_tops(top):
            return found
        found = [gate for gate in gates if gate.id.endswith(f".{top}")]
        if len(found) == 1:
            return found
        if found:
            message = _("Several gates are called '{top}'. Name one of: {names}.")
            message = message.format(top=top, names=", ".join(gate.id for gate in found[:20]))
        else:
            message = _("No gate, tree or initiating event is called '{top}'.").format(top=top)
            message += suggestion(top, [*self.codes.values(), *(gate.id for gate in gates)])
        raise UnknownTop([Problem("", message)])

    def _own_tops(self, name: str) -> list[Definition]:
        """The top gates of a fault tree that other trees use."""
        if (tree := self._model.tables["fault-tree"].get(name)) is None:
            return []
        gates = [gate for gate in self._model.of_kind("gate") if self._fault_tree(gate) is tree]
        used = {child for gate in gates for child in self._catalogue.logic.inputs[gate.id]}
        return [gate for gate in gates if gate.id not in used]

    def documents(self, top: str | None) -> list[Data]:
        starts = list(self.codes) if top is None else self._named(top)
        if len(starts) > 1:
            self._check_size(starts)
        return [self._document(start) for start in starts]

    def _check_size(self, starts: list[Definition]) -> None:
        """Counting the gates is far quicker than building them and then refusing."""
        inputs, total = self._catalogue.logic.inputs, 0
        for start in starts:
            if start.kind == "gate":
                total += len(inputs_first([start.id], lambda name: inputs.get(name, ())))
                check_total(total, start.element)

    def _document(self, start: Definition) -> Data:
        code = self.codes.get(start) or self._namespace.claim(start.id)
        builder = Builder(self._catalogue, start.element, self._houses)
        own = described(start.element, code, start.id)
        if start.kind == "gate":
            title = self._title(start)
            heading = {**described(title.element, code, title.id), "top_event": own["name"]}
            threat = {"code": builder.namespace.claim("THREAT"), "name": own["name"]}
            return builder.document(
                heading, threats=[{**threat, "occurs_when": builder.code(start)}]
            )
        tree = self._tree_of[start]
        heading = described((tree or start).element, code, (tree or start).id)
        heading["top_event"] = own["name"]
        threat = {**own, "code": self._catalogue.codes.get(start) or builder.namespace.claim(code)}
        if (frequency := start.element.find("frequency")) is not None:
            threat.update(self._frequency(frequency, builder, threat["code"]))
        elif tree:
            threat["probability"] = 1.0
        if tree is None:
            return builder.document(heading, threats=[threat])
        walk = Walk(self._trees, builder, start.element)
        root = walk.path(self._trees.starts[tree])
        self._catalogue.spend(walk.steps // _STEPS_PER_ITEM, start.element)
        event_tree = Splits(self._trees, builder, root).tree(threat["code"])
        outcomes = [
            described(walk.sequences[name], outcome, name)
            for name, outcome in self._catalogue.outcome_codes.items()
            if name in walk.sequences
        ]
        return builder.document(heading, threats=[threat], outcomes=outcomes, event_tree=event_tree)

    def _frequency(self, element: Element, builder: Builder, owner: str) -> Data:
        if len(element):
            markup.check_keys(element, ())
            measure = self._catalogue.evaluator.evaluate(markup.only_child(element))
            with blaming(element):
                term = per_year(measure)
        elif element.attrib or not (text := (element.text or "").strip()):
            markup.check_keys(element, ("value",))
            term = markup.number(element)
        else:
            term = markup.number_from(element, text)
        if point(term) < 0:
            raise refusal(element, _("{element} must not be negative."))
        return builder.number("frequency", term, owner)
