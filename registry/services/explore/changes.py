"""The changes that a what-if is made of: their shape, and each one in words."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from django.utils.translation import gettext as _
from pydantic import Field

from registry.formatting.labels import key_label
from registry.formatting.names import Names
from registry.services.base.errors import Invalid
from registry.services.base.validation import as_invalid
from solver import Problem
from solver.document import Barrier, BarrierType, Document, Event, Item
from solver.errors import suggestion
from solver.fields import Code, Fraction, Label, Name, ParameterRef, Real, Strict
from solver.items import all_items
from solver.scenario import Scenario

MAX_CHANGES = 100
DEMANDS = "demands_per_year"


class Fail(Strict):
    """The same as setting it true."""

    action: Literal["fail"]
    code: Code


class Set(Strict):
    """What `solve --set` does. A number is a frequency for an initiator, else a probability."""

    action: Literal["set"]
    code: Code
    value: bool | Real


class EditNumber(Strict):
    """Changes a number that the item has, in every member of its common-cause group.

    With the hazard's own code, the field is `demands_per_year`.
    """

    action: Literal["edit"]
    code: Code
    field: Label
    value: Real


class Share(Strict):
    """A branch's probability, in each split of this name. The others keep their proportions."""

    action: Literal["share"]
    split: Name
    branch: Name
    value: Fraction

    @property
    def code(self) -> str:
        return self.split


class Remove(Strict):
    action: Literal["remove"]
    code: Code


class Add(Strict):
    """A proposed barrier, last on the lines of `threats` and just before `outcomes`.

    In an event tree it leads to the outcome `otherwise` when it works, or to a new harmless one.
    """

    action: Literal["add"]
    code: Code | None = None
    name: Name
    pfd: Fraction
    type: BarrierType | None = None
    threats: Annotated[list[Code], Field(default_factory=list, max_length=1000)]
    outcomes: Annotated[list[Code], Field(default_factory=list, max_length=1000)]
    otherwise: Code | None = None


Change = Fail | Set | EditNumber | Share | Remove | Add
CHANGE_CLASSES: dict[str, type[Change]] = {
    "fail": Fail,
    "set": Set,
    "edit": EditNumber,
    "share": Share,
    "remove": Remove,
    "add": Add,
}


def read_changes(data: Sequence[Any]) -> list[Change]:
    if len(data) > MAX_CHANGES:
        message = _("A what-if may have at most {limit} changes.")
        raise Invalid(message.format(limit=MAX_CHANGES), "changes")
    changes: list[Change] = []
    for index, entry in enumerate(data):
        path = f"changes[{index}]"
        change = _read(entry, path)
        if any(clash(change, earlier) for earlier in changes):
            raise Invalid(_("{code} is changed twice.").format(code=change.code), path)
        changes.append(change)
    return changes


def _read(entry: Any, path: str) -> Change:
    if not isinstance(entry, dict):
        raise Invalid(_("Must be an object with keys."), path)
    action = str(entry.get("action"))
    if action not in CHANGE_CLASSES:
        message = _("Must be one of: {values}.").format(values=", ".join(CHANGE_CLASSES))
        raise Invalid(message + suggestion(action, CHANGE_CLASSES), f"{path}.action")
    try:
        with as_invalid():
            return CHANGE_CLASSES[action].model_validate(entry)
    except Invalid as error:
        if action == "set" and all(p.path.startswith("value") for p in error.problems):
            message = _("Must be true, false or a finite number.")
            raise Invalid(message, f"{path}.value") from None
        raise Invalid([Problem(f"{path}.{p.path}", p.message) for p in error.problems]) from None


def clash(one: Change, other: Change) -> bool:
    """Whether the one would undo or hide the other."""
    if one.code is None or one.code != other.code:
        return False
    if isinstance(one, EditNumber) and isinstance(other, EditNumber):
        return one.field == other.field
    return all(isinstance(one, kind) == isinstance(other, kind) for kind in (Add, Share))


def as_data(changes: Sequence[Change]) -> list[dict[str, Any]]:
    return [change.model_dump(mode="json", exclude_defaults=True) for change in changes]


def numbers_of(item: Item) -> dict[str, Any]:
    """The numbers that `EditNumber` can change, by field. Some are references to parameters."""
    found: dict[str, Any] = {}
    for key, value in item:
        parts = {key: value}
        if key == "channels" and value:
            parts = {f"{key}.{inner}": number for inner, number in value}
        elif key == "factors":
            parts = {f"{key}.{index}": number for index, number in enumerate(value)}
        for field, number in parts.items():
            if type(number) in (int, float):
                found[field] = number
            elif isinstance(number, ParameterRef):
                found[field] = number.model_dump()
    return found


def field_label(field: str) -> str:
    key, _dot, inner = field.partition(".")
    if inner.isdecimal():
        return _("Factor {number}").format(number=int(inner) + 1)
    return key_label(inner or key)


def number_key(scenario: Scenario, code: str) -> str:
    """The key that a number given to this item stands for."""
    item = scenario.items.get(code)
    if isinstance(item, Barrier):
        return "pfd"
    if hasattr(item, "operation"):
        return "value"
    if code in scenario.initiators:
        return "frequency"
    if hasattr(item, "occurs_when") and scenario.basis == "frequency":
        starts = scenario.lacks_number(code) or scenario.initiators_under([code])
        return "frequency" if starts else "probability"
    return "probability"


def describe_what_if(changes: Sequence[Change], document: Document) -> list[str]:
    """One sentence for each change, even if it no longer fits the document."""
    names, scenario = Names(document), Scenario(document)
    items = all_items(document)
    return [
        _describe_change(change, items.get(change.code or ""), names, scenario)
        for change in changes
    ]


def _describe_change(change: Change, item: Item | None, names: Names, scenario: Scenario) -> str:
    if isinstance(change, Add):
        return _describe_added(change, names, tree=scenario.document.event_tree is not None)
    if isinstance(change, Share):
        message = _("{split}: the probability of {branch} is {new}, with the others in proportion")
        new = names.value("probability", change.value)
        return message.format(split=change.split, branch=change.branch, new=new)
    name = names.of(change.code)
    if isinstance(change, Remove):
        return _("{name} is removed").format(name=name)
    value = True if isinstance(change, Fail) else change.value
    if isinstance(value, bool):
        if isinstance(item, Barrier):
            message = _("{name} fails") if value else _("{name} never fails")
        elif isinstance(item, Event) and item.state is not None:
            message = _("{name}: true") if value else _("{name}: false")
        elif value and item and number_key(scenario, item.code) == "frequency":
            message = _("{name}: present now")
        else:
            message = _("{name}: certain") if value else _("{name}: ruled out")
        return message.format(name=name)
    field = change.field if isinstance(change, EditNumber) else number_key(scenario, change.code)
    if isinstance(change, EditNumber) and (group := scenario.groups.get(change.code)):
        name = names.value("members", group.members)
    old = numbers_of(item).get(field) if item else None
    if field == DEMANDS:
        name, old = _("the hazard"), scenario.document.demands_per_year
    if old is None:
        message = _("{field} of {name} is {new}")
    else:
        message = _("{field} of {name} is {new} instead of {old}")
    new, old = (names.value(field, number) for number in (value, old))
    return message.format(field=field_label(field), name=name, new=new, old=old)


def _describe_added(change: Add, names: Names, *, tree: bool) -> str:
    text = _("New barrier {name} (PFD {pfd}) against: {places}").format(
        name=change.name,
        pfd=names.value("pfd", change.pfd),
        places="; ".join(map(names.of, [*change.threats, *change.outcomes])),
    )
    if change.otherwise:
        message = _("{proposal}. When it works: {outcome}")
        return message.format(proposal=text, outcome=names.of(change.otherwise))
    if tree and change.outcomes:
        return _("{proposal}. When it works there is no harm").format(proposal=text)
    return text
