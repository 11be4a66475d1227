"""Plain data to a `Document`, with pydantic's errors put into an engineer's words."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solver import document as shapes
from solver.checks import (
    MAX_SEQUENCES,
    MAX_TREE_DEPTH,
    check_document,
    too_deep,
    too_many_sequences,
)
from solver.document import Document
from solver.errors import MAX_PROBLEMS, DocumentError, Problem, suggestion
from solver.fields import Distribution, ParameterRef
from solver.items import ITEM_LISTS
from solver.language import _

MAX_VALUES = 2_000_000
MAX_KEYS = 1_000
# A split spends three levels of nesting on one level of the tree.
_MAX_NESTING = 3 * MAX_TREE_DEPTH + 3
_SPLIT_KEYS = {*shapes.SplitNode.model_fields, *shapes.Branch.model_fields}

_SHAPE_UNDER: dict[str, type[BaseModel]] = {
    "parameters": shapes.Parameter,
    "events": shapes.Event,
    "common_causes": shapes.CommonCause,
    "gates": shapes.Gate,
    "barriers": shapes.Barrier,
    "threats": shapes.Threat,
    "outcomes": shapes.Outcome,
    "degradation": shapes.DegradationFactor,
    "channels": shapes.VotedChannels,
    "distribution": Distribution,
    "branches": shapes.Branch,
    "<reference>": ParameterRef,
    "<outcome>": shapes.OutcomeNode,
    "<barrier>": shapes.BarrierNode,
    "<condition>": shapes.ConditionNode,
    "<split>": shapes.SplitNode,
}


def parse_document(data: object, *, check: bool = True) -> Document:
    """Raise `DocumentError` unless `data` is a bow-tie. `check=False` checks its shape only."""
    _check_size(data)
    if isinstance(data, dict):
        _check_forks(data.get("event_tree"))
    try:
        document = Document.model_validate(data)
    except ValidationError as error:
        details = list(islice(_details(error, data), MAX_PROBLEMS))
        # A misspelt key also shows as a missing one; the first error is the one that explains.
        details.sort(key=lambda detail: detail["type"] != "extra_forbidden")
        raise DocumentError([_problem(detail, data) for detail in details]) from None
    if check:
        check_document(document)
    return document


def _details(error: ValidationError, data: Any) -> Iterator[ErrorDetails]:
    """Pydantic leaves a list at its first wrong entry, so the items after it are tried here."""
    for place, details in groupby(error.errors(include_url=False), lambda d: d["loc"][:2]):
        yield from details
        if len(place) < 2 or (key := str(place[0])) not in ITEM_LISTS:
            continue
        for index in range(int(place[1]) + 1, len(data[key])):
            try:
                _SHAPE_UNDER[key].model_validate(data[key][index])
            except ValidationError as later:
                for detail in later.errors(include_url=False):
                    detail["loc"] = (key, index, *detail["loc"])
                    yield detail


def _check_forks(tree: object) -> None:
    """Unlike a list, a fork has its errors gathered on both sides, so their number is bounded."""
    waiting, keys = [tree], 0
    while waiting:
        node = waiting.pop()
        if type(node) is list:
            waiting += node
        elif type(node) is dict:
            waiting += node.values()
            keys += 0 if node.keys() <= _SPLIT_KEYS else len(node)
            # A sequence takes one fork of three keys, and an end of one.
            if keys > 4 * MAX_SEQUENCES:
                raise DocumentError([too_many_sequences()])


def _check_size(data: object) -> None:
    """Count values as expanded, since YAML aliases can make a small file huge."""
    layer = [data]
    count = 0
    for _depth in range(_MAX_NESTING):
        inner: list[object] = []
        for value in layer:
            if type(value) is dict:
                if len(value) > MAX_KEYS:
                    message = _("An object has more than {limit} keys.")
                    raise DocumentError([Problem("", message.format(limit=f"{MAX_KEYS:,}"))])
                inner += value.values()
            elif type(value) is list:
                inner += value
            else:
                continue
            if count + len(inner) > MAX_VALUES:
                message = _("The document holds more than {limit} values.")
                raise DocumentError([Problem("", message.format(limit=f"{MAX_VALUES:,}"))])
        if not inner:
            return
        count += len(inner)
        layer = inner
    raise DocumentError([Problem("", too_deep())])


def _problem(detail: ErrorDetails, data: object) -> Problem:
    path = ""
    code = None
    for step in detail["loc"]:
        if step == "[key]" or (str(step).startswith("<") and step in {*_SHAPE_UNDER, "<number>"}):
            continue
        path += f"[{step}]" if isinstance(step, int) else f".{step[:100]}"
        data = _child(data, step)
        if isinstance(data, dict) and isinstance(data.get("code"), str):
            code = data["code"][:100]
    message = _message(detail)
    if code:
        message = f"{code}: {message}"
    return Problem(_storable(path.removeprefix(".")), _storable(message))


def _storable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _child(data: object, step: int | str) -> object:
    if isinstance(data, dict):
        return data.get(step)
    if isinstance(data, list) and isinstance(step, int):
        return data[step]
    return None


def _known_keys(location: Sequence[int | str]) -> list[str]:
    for step in reversed(location[:-1]):
        if step in _SHAPE_UNDER:
            return list(_SHAPE_UNDER[str(step)].model_fields)
    return list(Document.model_fields)


def _message(detail: ErrorDetails) -> str:
    kind = detail["type"]
    context: dict[str, Any] = detail.get("ctx", {})
    given = detail["input"]
    key = str(detail["loc"][-1])[:100] if detail["loc"] else ""
    if kind == "value_error":
        return str(context["error"])
    if kind == "recursion_loop":
        return too_deep()
    if kind == "extra_forbidden":
        known = _known_keys(detail["loc"])
        hint = suggestion(key, known, 0.6) or " " + _("Known keys: {keys}.").format(
            keys=", ".join(known)
        )
        return _("Unknown key '{key}'.").format(key=key) + hint
    template = _templates().get(kind)
    if template is None:
        return detail["msg"]
    if kind in {"less_than_equal", "greater_than_equal"} and _is_probability(detail["loc"]):
        template = _("A probability must be between 0 and 1, not {given}.")
    shown = "NaN" if given != given else "null" if given is None else repr(given)[:60]
    limits = {name: f"{v:g}" if isinstance(v, float) else v for name, v in context.items()}
    message = template.format(key=key, given=shown, **limits)
    if kind == "literal_error" and isinstance(given, str):
        message += suggestion(given, context["expected"].split("'")[1::2])
    return message


def _is_probability(location: Sequence[int | str]) -> bool:
    return any(step in {"probability", "pfd", "factors"} for step in location[-2:])


def _templates() -> dict[str, str]:
    an_object = _("Must be an object with keys, not {given}.")
    not_empty = _("Must not be empty.")
    return {
        "missing": _("The key '{key}' is required."),
        "finite_number": _("Must be a finite number, not {given}."),
        "float_type": _("Must be a number such as 0.001 or 1e-3, without quotes, not {given}."),
        "int_type": _("Must be a whole number, not {given}."),
        "bool_type": _("Must be true or false, not {given}."),
        "string_type": _("Must be text, not {given}. Put it in quotes."),
        "string_unicode": _("The text is not valid Unicode."),
        "list_type": _("Must be a list, not {given}."),
        "dict_type": an_object,
        "model_type": an_object,
        "union_tag_not_found": an_object,
        "literal_error": _("Must be {expected}, not {given}."),
        "less_than_equal": _("Must be at most {le}, not {given}."),
        "greater_than_equal": _("Must be at least {ge}, not {given}."),
        "greater_than": _("Must be greater than {gt}, not {given}."),
        "string_too_short": not_empty,
        "string_too_long": _("Must have at most {max_length} characters."),
        "too_short": _("Too few entries: it needs at least {min_length}."),
    }
