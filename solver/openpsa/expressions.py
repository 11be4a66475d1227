"""Evaluates the stochastic layer: constants, parameters, operations, laws and deviates."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from solver.errors import DocumentError
from solver.language import _
from solver.openpsa import markup, units
from solver.openpsa.laws import DEVIATES, LAWS, BadArgument
from solver.openpsa.markup import Element, refusal
from solver.openpsa.model import Definition, Model, in_order
from solver.openpsa.terms import OPERATIONS, Term, Uncertain, Unrepresentable, fixed, operate
from solver.openpsa.units import Measure

MISSION_HOURS = 8760.0
TESTS = ("test-initiating-event", "test-functional-event")

Tester = Callable[[Element], bool]

_COMPOSED: dict[str, Callable[..., Term]] = {
    "pi": lambda: math.pi,
    "mean": lambda *terms: operate("add", *terms) / len(terms),
    "log10": lambda x: operate("log", x) / math.log(10) if _drawn(x) else math.log10(x),
    "sinh": lambda x: (operate("expm1", x) - operate("expm1", -x)) / 2,
    "cosh": lambda x: (operate("exp", x) + operate("exp", -x)) / 2,
    "tanh": lambda x: 1 / (1 + 2 / operate("expm1", 2 * x)) if _drawn(x) else math.tanh(x),
}
_FIXED_ONLY: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("acos", "asin", "atan", "cos", "sin", "tan")},
    "ceil": math.ceil,
    "floor": math.floor,
    "mod": lambda a, b: math.fmod(int(a), int(b)),
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}
_LEAVES = ("float", "int", "bool", "constant", "parameter", "system-mission-time", *TESTS)
_OPERATORS = {*OPERATIONS, *_COMPOSED, *_FIXED_ONLY, *LAWS, *DEVIATES, "ite", "switch"} - {"expm1"}
_ANY_COUNT = {"add", "sub", "mul", "div", "min", "max", "mean", "and", "or", "switch", "histogram"}
_COUNTS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("pow", "mod", "eq", "df", "lt", "gt", "leq", "geq"), (2,)),
    **dict.fromkeys(("exponential", "case", "bin", *DEVIATES), (2,)),
    "pi": (0,),
    "ite": (3,),
    "GLM": (4,),
    "Weibull": (4,),
    "periodic-test": (4, 5, 11),
    "lognormal-deviate": (2, 3),
}
_PAIRS = {"switch": "case", "histogram": "bin"}


def _drawn(term: Term) -> bool:
    return isinstance(term, Uncertain)


@contextmanager
def blaming(element: Element) -> Iterator[None]:
    """Turns a failed calculation into an error at `element`."""
    try:
        yield
    except BadArgument as error:
        raise refusal(element, "{element}: {cause}", cause=error.args[0]) from None
    except Unrepresentable:
        message = _("A random deviate is not supported in {element}. Give a fixed number there.")
        raise refusal(element, message) from None
    except (ArithmeticError, ValueError):
        raise refusal(element, _("{element} has no finite value.")) from None


class Evaluator:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._parameters: dict[str, Measure] = {}
        # One deviate is one draw, however many paths of an event tree pass it.
        self._draws: dict[Element, Measure] = {}

    def parameter(self, definition: Definition) -> Measure:
        table = self._model.tables["parameter"]
        if definition.id not in self._parameters:
            for name in in_order([definition.id], self._dependencies, lambda n: table[n].element):
                self._parameters[name] = self._parameter_value(table[name])
        return self._parameters[definition.id]

    def _dependencies(self, name: str) -> list[str]:
        definition = self._model.tables["parameter"][name]
        named = [
            self._model.find("parameter", reference, definition.scope).id
            for reference in definition.element.iter("parameter")
        ]
        return [other for other in named if other not in self._parameters]

    def _parameter_value(self, definition: Definition) -> Measure:
        element = definition.element
        written = self.evaluate(markup.only_child(element), definition.scope)
        with blaming(element):
            measure = units.declared(written, element.get("unit"))
        if isinstance(measure.term, Uncertain) and not measure.term.parameter:
            measure.term.parameter = definition.id
        return measure

    def evaluate(self, root: Element, scope: str = "", tester: Tester | None = None) -> Measure:
        """`tester` answers the test events, where they have a meaning."""
        if not len(root) and root.tag in _LEAVES:
            return self._leaf(root, scope, tester)
        # A branch that is not taken may fail, so errors are results until something needs them.
        results: dict[Element, Measure | DocumentError] = {}
        elements = list(root.iter())
        for element in elements:
            _check_shape(element, element is root)
        for element in reversed(elements):
            if element.tag in _LEAVES:
                results[element] = self._leaf(element, scope, tester)
            elif element.tag in _OPERATORS:
                try:
                    with blaming(element):
                        results[element] = self._apply(element, results)
                except DocumentError as error:
                    results[element] = error
        return _succeeded(results[root])

    def _leaf(self, element: Element, scope: str, tester: Tester | None) -> Measure:
        tag = element.tag
        if tag in {"float", "int"}:
            markup.check_leaf(element, ("value",))
            value = markup.number(element)
            if tag == "int" and not value.is_integer():
                message = _("'{key}' of {element} must be a whole number.")
                raise refusal(element, message, key="value")
            return Measure(value)
        if tag in {"bool", "constant"}:
            return Measure(float(markup.truth(element)))
        if tag in TESTS:
            if tester is None:
                raise refusal(element, _("{element} is supported only in event tree instructions."))
            return Measure(float(tester(element)))
        unit = element.get("unit")
        if tag == "system-mission-time":
            markup.check_leaf(element, ("unit",))
            if unit not in {None, "hours", "years"}:
                raise refusal(element, _("The unit of {element} must be hours or years."))
            return Measure(MISSION_HOURS, 1, unit == "years")
        markup.check_leaf(element, ("name", "unit"))
        definition = self._model.find("parameter", element, scope)
        if unit is not None and unit != definition.element.get("unit"):
            message = _("{element} asks for the unit {unit}, but is not defined with it.")
            raise refusal(element, message, unit=unit[:40])
        return self.parameter(definition)

    def _apply(self, element: Element, results: dict[Element, Measure | DocumentError]) -> Measure:
        tag = element.tag
        parts = [
            part
            for child in element
            for part in (child if child.tag in {"case", "bin"} else [child])
        ]
        if tag in {"ite", "switch"}:
            for condition, value in zip(parts[:-1:2], parts[1::2], strict=True):
                if fixed(_succeeded(results[condition]).term):
                    return _succeeded(results[value])
            return _succeeded(results[parts[-1]])
        arguments = [_succeeded(results[part]) for part in parts]
        terms = tuple(argument.term for argument in arguments)
        if tag in DEVIATES:
            draw = units.combined(tag, DEVIATES[tag](*map(fixed, terms)), arguments)
            if isinstance(draw.term, Uncertain):
                draw.term.private = (
                    next(element.iterancestors("define-basic-event"), None) is not None
                )
            varies = next(element.iter(*TESTS), None) is not None
            return draw if varies else self._draws.setdefault(element, draw)
        if tag in LAWS:
            return units.combined(tag, LAWS[tag](*terms), arguments)._replace(law=(tag, terms))
        if tag in _FIXED_ONLY:
            return units.combined(tag, float(_FIXED_ONLY[tag](*map(fixed, terms))), arguments)
        term = _COMPOSED[tag](*terms) if tag in _COMPOSED else operate(tag, *terms)
        return units.combined(tag, term, arguments)


def _succeeded(result: Measure | DocumentError) -> Measure:
    if isinstance(result, DocumentError):
        raise result
    return result


def _check_shape(element: Element, is_root: bool) -> None:
    tag, count = element.tag, len(element)
    if tag in _LEAVES:
        if count:
            raise markup.unsupported(element[0], ())
        return
    if tag not in _OPERATORS and (is_root or _PAIRS.get(element.getparent().tag) != tag):
        raise markup.unsupported(element, [*_OPERATORS, *_LEAVES])
    markup.check_keys(element, ())
    if tag in _ANY_COUNT:
        least = 2 if tag == "histogram" else 1
        if count < least:
            raise markup.wrong_count(element, count, f"{least}+")
    elif count not in (counts := _COUNTS.get(tag, (1,))):
        raise markup.wrong_count(element, count, " / ".join(map(str, counts)))
    if tag in _PAIRS:
        alone = count - 1 if tag == "switch" else 0
        for index, child in enumerate(element):
            if (child.tag == _PAIRS[tag]) == (index == alone):
                raise markup.unsupported(child, ())
