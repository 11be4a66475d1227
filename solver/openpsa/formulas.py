"""Boolean formulas, checked and with their names resolved."""

from dataclasses import dataclass, field

from solver.language import _
from solver.openpsa import markup
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import EVENT_KINDS, Definition, Model, in_order

_REFERENCES = {"event", *EVENT_KINDS}
_KEYS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("and", "or", "not", "nand", "nor", "xor", "iff", "imply"), ()),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
_ARGUMENT_COUNTS = {"not": 1, "imply": 2}


@dataclass(eq=False, slots=True)
class Formula:
    """`least` and `most` bound the number of true arguments, for the counting connectives."""

    connective: str
    arguments: list["Operand"] = field(default_factory=list)
    least: int = 0
    most: int = 0


Operand = Formula | Definition | bool


class Logic:
    """The formulas of all gates."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.formulas: dict[Definition, Operand] = {}
        self.inputs: dict[str, list[str]] = {}
        self.used: set[str] = set()
        for gate in model.of_kind("gate"):
            named = self.inputs[gate.id] = []
            self.formulas[gate] = self.read(markup.only_child(gate.element), gate.scope, named)
        self.order = in_order(
            self.inputs,
            lambda name: self.inputs.get(name, ()),
            lambda name: model.events[name].element,
        )

    def read(self, element: Element, scope: str, named: list[str]) -> Operand:
        """Adds the gates and house events that the formula names to `named`."""
        holder = Formula("or")
        pending = [(holder, [element])]
        # Most of a large model is plain references, which need no search through scopes.
        public = self.model.events if self.model.all_public else {}
        while pending:
            formula, children = pending.pop()
            for child in children:
                tag = child.tag
                operand: Operand
                if tag in _REFERENCES:
                    found = public.get(child.get("name"))
                    if not found or found.kind != tag or len(child.keys()) + len(child) > 1:
                        found = self._reference(tag, child, scope)
                    if found.kind != "basic-event":
                        named.append(found.id)
                    operand = found
                elif tag == "constant":
                    operand = markup.truth(child)
                else:
                    operand = _connective(child)
                    pending.append((operand, child[:]))
                formula.arguments.append(operand)
        self.used.update(named)
        return holder.arguments[0]

    def _reference(self, kind: str, element: Element, scope: str) -> Definition:
        markup.check_leaf(element, ("name", "type") if kind == "event" else ("name",))
        if kind == "event":
            kind = element.get("type", kind)
            if kind not in _REFERENCES:
                message = _("The type of {element} must be one of: {kinds}.")
                raise refusal(element, message, kinds=", ".join(EVENT_KINDS))
        return self.model.find(kind, element, scope)

    def tops(self) -> list[Definition]:
        """The gates that nothing read so far refers to."""
        return [gate for gate in self.formulas if gate.id not in self.used]


def _connective(element: Element) -> Formula:
    tag, count = element.tag, len(element)
    if tag not in _KEYS:
        raise markup.unsupported(element, [*_KEYS, *_REFERENCES, "constant"])
    markup.check_keys(element, _KEYS[tag])
    if not count or count != _ARGUMENT_COUNTS.get(tag, count):
        raise markup.wrong_count(element, count, str(_ARGUMENT_COUNTS.get(tag, "1+")))
    formula = Formula(tag)
    if _KEYS[tag]:
        formula.least = markup.whole_number(element, "min")
        formula.most = markup.whole_number(element, "max") if tag == "cardinality" else count
        if formula.least > min(count, formula.most):
            message = _("{element} asks for at least {least} arguments to hold, of at most {most}.")
            raise refusal(element, message, least=formula.least, most=min(count, formula.most))
    return formula


def house_state(house: Definition) -> bool:
    if not markup.content(house.element):
        return False
    constant = markup.only_child(house.element)
    if constant.tag not in {"constant", "bool"}:
        raise markup.unsupported(constant, ("constant",))
    return markup.truth(constant)
