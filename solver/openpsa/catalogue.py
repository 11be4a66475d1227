"""What all the hazards of one model have in common: its definitions, numbers and codes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from solver.language import _
from solver.openpsa import markup
from solver.openpsa.common_cause import read_group
from solver.openpsa.expressions import Evaluator, blaming
from solver.openpsa.formulas import Logic, house_state
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition, Model
from solver.openpsa.names import Namespace, as_code
from solver.openpsa.terms import point
from solver.openpsa.units import Measure, expect

MAX_BUILT_ITEMS = 500_000

Data = dict[str, Any]

_MAX_NAME_LENGTH = 1000
_MAX_DESCRIPTION_LENGTH = 10_000


class Catalogue:
    def __init__(
        self,
        roots: Sequence[Element],
        known: Callable[[Definition], bool] | None = None,
        reserved: Iterable[str] = (),
    ) -> None:
        """The `known` definitions have codes already, among the `reserved` ones."""
        self._known = known
        self.model = model = Model(roots)
        self.logic = Logic(model)
        self.evaluator = Evaluator(model)
        self.namespace = Namespace(as_code, reserved)
        self.codes: dict[Definition, str] = {}
        self.outcome_codes: dict[str, str] = {}
        self._probabilities: dict[Definition, Measure | None] = {}
        self._groups: dict[Definition, tuple[Data, Measure]] = {}
        self._built = 0
        self._assign_codes()
        self._check()

    def forget_known(self) -> None:
        """Give every definition a code, for hazards that are read as plain MEF."""
        self._known = None
        self.namespace = Namespace(as_code)
        self.codes, self.outcome_codes = {}, {}
        self._assign_codes()

    def _assign_codes(self) -> None:
        """Where names clash, the kinds that users look up in results go first."""
        model = self.model
        self._claim(model.of_kind("basic-event"))
        for tree in model.of_kind("event-tree"):
            for sequence in tree.element.iterchildren("define-sequence"):
                name = markup.required(sequence, "name")
                if name not in self.outcome_codes:
                    self.outcome_codes[name] = self.namespace.claim(name)
        for kind in ("house-event", "gate", "initiating-event", "CCF-group", "parameter"):
            self._claim(model.of_kind(kind))

    def _claim(self, definitions: list[Definition]) -> None:
        if self._known:
            definitions = [found for found in definitions if not self._known(found)]
        # A name that has to be altered must not take the code of one that does not.
        waiting = []
        for definition in definitions:
            if self.namespace.claim_as_it_is(definition.id):
                self.codes[definition] = definition.id
            else:
                waiting.append(definition)
        for definition in waiting:
            self.codes[definition] = self.namespace.claim(definition.id)

    def _check(self) -> None:
        """Refuse faults in any definition, whether a hazard reaches it or not."""
        for definition in self.codes:
            if definition.kind == "basic-event":
                self.probability(definition)
            elif definition.kind == "house-event":
                house_state(definition)
            elif definition.kind == "parameter":
                self.evaluator.parameter(definition)
            elif definition.kind == "CCF-group":
                self.group(definition)

    def probability(self, event: Definition) -> Measure | None:
        if event.group:
            return self.group(event.group)[1]
        if event not in self._probabilities:
            measure = None
            if expressions := markup.content(event.element):
                if len(expressions) > 1:
                    raise markup.wrong_count(event.element, len(expressions), "1")
                measure = self.evaluator.evaluate(expressions[0], event.scope)
                check_probability(event.element, measure)
            self._probabilities[event] = measure
        return self._probabilities[event]

    def group(self, group: Definition) -> tuple[Data, Measure]:
        if group not in self._groups:
            self._groups[group] = read_group(group, len(self.model.members[group]), self.evaluator)
            check_probability(group.element, self._groups[group][1])
        return self._groups[group]

    def spend(self, items: int, element: Element) -> None:
        self._built += items
        check_total(self._built, element)


def check_total(items: int, element: Element) -> None:
    if items > MAX_BUILT_ITEMS:
        message = _(
            "With {element}, the hazards of this model hold more than {limit} items. Read one "
            "of them at a time, by naming its top."
        )
        raise refusal(element, message, limit=f"{MAX_BUILT_ITEMS:,}")


def check_probability(element: Element, measure: Measure) -> None:
    if measure.converted:
        with blaming(element):
            expect(measure, 0)
    if not 0 <= (value := point(measure.term)) <= 1:
        message = _("The probability of {element} must be between 0 and 1, not {given}.")
        raise refusal(element, message, given=f"{value:.6g}")


def described(element: Element, code: str, fallback: str) -> Data:
    """The code, name and description of an item. Attributes are kept as lines of text."""
    if len(element) == 1 and element[0].tag not in markup.ANNOTATIONS:
        return {"code": code, "name": fallback}
    name = markup.label(element) or fallback
    notes = [f"{a.get('name')}: {a.get('value')}" for a in markup.attributes(element)]
    data = {"code": code, "name": short(name)}
    if len(name) > _MAX_NAME_LENGTH:
        notes.insert(0, name)
    if notes := [note for note in notes if not note.startswith("bowtie-")]:
        data["description"] = short("\n".join(notes), _MAX_DESCRIPTION_LENGTH)
    return data


def short(text: str, limit: int = _MAX_NAME_LENGTH) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"
