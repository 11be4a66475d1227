"""Makes a what-if's changes to a document.

Changes are written into the document where possible, so that a promoted revision is exactly the one
that was solved. The rest, such as a threat that is present now, is left to solver overrides.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils.translation import gettext as _

from registry.services.base.errors import Invalid
from registry.services.core.scenario import Overrides
from registry.services.explore import rewriting
from registry.services.explore.changes import (
    DEMANDS,
    Add,
    Change,
    EditNumber,
    Fail,
    Remove,
    Set,
    Share,
    number_key,
    numbers_of,
)
from registry.services.explore.rewriting import Data, drop_keys, items_in, parsed
from solver import DocumentError, Problem
from solver.basis import check_basis
from solver.checks import check_structure, check_values
from solver.document import Barrier, Document, Event, Gate, Item, Outcome, Threat
from solver.errors import suggestion
from solver.items import all_items
from solver.quantities import significant
from solver.scenario import Scenario

_NUMBER_KEYS = (
    *("probability", "frequency", "pfd", "value", "state", "channels", "operation", "arguments"),
    *("failure_rate", "mission_hours", "test_interval_hours", "repair_hours"),
    *("fails_when", "occurs_when"),
)


@dataclass(frozen=True)
class AppliedChanges:
    """`settings` is all that was set; `unwritten` is the part that the document cannot hold."""

    document: Document
    settings: Overrides
    unwritten: Overrides


def apply_changes(document: Document, changes: Sequence[Change]) -> AppliedChanges:
    """Raises `Invalid`, naming the change that does not fit where one alone is at fault."""
    settings: Overrides = {}
    for index, change in enumerate(changes):
        if isinstance(change, Add | EditNumber | Share | Remove):
            with _errors_at(f"changes[{index}]"):
                document = _restructure(document, change)
    for index, change in enumerate(changes):
        if isinstance(change, Fail | Set):
            settings[change.code] = True if isinstance(change, Fail) else change.value
            with _errors_at(f"changes[{index}]"):
                Scenario(document, {change.code: settings[change.code]})
    with _errors_at("changes"):
        check_solvable(document, settings)
    try:
        data, scenario = document.to_data(), Scenario(document)
        unwritten = {c: v for c, v in settings.items() if not _write_setting(data, scenario, c, v)}
        written = parsed(data) if settings else document
        if settings:
            check_solvable(written, unwritten)
    except DocumentError:
        return AppliedChanges(document, settings, settings)
    return AppliedChanges(written, settings, unwritten)


def check_solvable(document: Document, overrides: Overrides) -> None:
    check_structure(document)
    scenario = Scenario(document, overrides)
    if scenario.set_parameters:
        check_values(document, scenario.set_parameters)
    check_basis(scenario)


@contextmanager
def _errors_at(path: str) -> Iterator[None]:
    try:
        yield
    except (DocumentError, Invalid) as error:
        raise Invalid([Problem(path, problem.message) for problem in error.problems]) from None


def _restructure(document: Document, change: Add | EditNumber | Share | Remove) -> Document:
    data = document.to_data()
    if isinstance(change, Add):
        _add(data, document, change)
    elif isinstance(change, Share):
        _share(data, change)
    elif isinstance(change, EditNumber) and (change.code, change.field) == (document.code, DEMANDS):
        data[DEMANDS] = change.value
    elif isinstance(change, EditNumber):
        _edit(data, document, change)
    else:
        _remove(data, document, change.code)
    return parsed(data)


def _find(document: Document, code: str, kind: type[Item], message: str) -> Item:
    fitting = {c: item for c, item in all_items(document).items() if isinstance(item, kind)}
    if code not in fitting:
        raise Invalid(message.format(code=code) + suggestion(code, fitting))
    return fitting[code]


def _add(data: Data, document: Document, change: Add) -> None:
    items = items_in(data)
    if change.code in items:
        raise Invalid(_("The code '{code}' is already in use.").format(code=change.code))
    if not change.threats and not change.outcomes:
        raise Invalid(_("Name at least one threat or outcome that the barrier acts against."))
    for named in change.threats:
        _find(document, named, Threat, _("The bow-tie has no threat '{code}'."))
    for named in filter(None, [*change.outcomes, change.otherwise]):
        _find(document, named, Outcome, _("The bow-tie has no outcome '{code}'."))
    in_tree = bool(document.event_tree and change.outcomes)
    if change.otherwise and (not in_tree or change.otherwise in change.outcomes):
        message = _("What follows success must be another outcome, and only in an event tree.")
        raise Invalid(message)
    code = change.code or rewriting.free_code(change.name, items)
    barrier = change.model_dump(include={"name", "pfd", "type"}, exclude_none=True)
    data.setdefault("barriers", []).append({"code": code, **barrier})
    for named in dict.fromkeys(change.threats + ([] if in_tree else change.outcomes)):
        items[named].setdefault("barriers", []).append(code)
    if not in_tree:
        return
    if missing := set(change.outcomes) - rewriting.named_in_tree(document):
        message = _("No branch of the event tree leads to '{code}'.")
        raise Invalid(message.format(code=min(missing)))
    success = change.otherwise or rewriting.free_code(f"{code} works", {*items, code})
    if not change.otherwise:
        # Named in no language, so that the document is the same for every reader.
        name = f"{change.name[:990]} \N{CHECK MARK}"
        data["outcomes"].append({"code": success, "name": name, "harmful": False})

    def guard(node: Data) -> Data:
        if node.get("outcome") in change.outcomes:
            return {"barrier": code, "works": {"outcome": success}, "fails": node}
        return node

    data["event_tree"] = rewriting.map_tree(data["event_tree"], guard)


def _edit(data: Data, document: Document, change: EditNumber) -> None:
    known = numbers_of(_find(document, change.code, Item, _("Unknown code '{code}'.")))
    if change.field not in known:
        message = _("{code} has no number '{field}'. It has: {known}.")
        fields = ", ".join(known) or _("none")
        raise Invalid(message.format(code=change.code, field=change.field, known=fields))
    group = next((g for g in document.common_causes if change.code in g.members), None)
    key, _dot, inner = change.field.partition(".")
    items = items_in(data)
    for code in group.members if group else [change.code]:
        item = items[code]
        if inner:
            item[key][int(inner) if key == "factors" else inner] = change.value
        elif key in ("probability", "frequency", "pfd", "value", "failure_rate"):
            _set_number(item, key, change.value)
        else:
            item[key] = int(change.value) if key == "k" and not change.value % 1 else change.value


def _share(data: Data, change: Share) -> None:
    found = []

    def reshare(node: Data) -> Data:
        branches = node["branches"] if node.get("split") == change.split else []
        chosen: Data = next((b for b in branches if b["label"] == change.branch), {})
        if "probability" in chosen:
            others = [branch for branch in branches if branch is not chosen]
            if not (rest := math.fsum(branch["probability"] for branch in others)):
                raise Invalid(
                    _("The other branches have no probability to take up the difference.")
                )
            for branch in others:
                branch["probability"] = significant(
                    branch["probability"] / rest * (1 - change.value)
                )
            chosen["probability"] = change.value
            found.append(node)
        return node

    if "event_tree" in data:
        data["event_tree"] = rewriting.map_tree(data["event_tree"], reshare)
    if not found:
        message = _("No split '{split}' has a branch '{branch}' with a probability.")
        raise Invalid(message.format(split=change.split, branch=change.branch))


def _remove(data: Data, document: Document, code: str) -> None:
    _find(document, code, Barrier, _("The bow-tie has no barrier '{code}'."))
    items = items_in(data)
    for item in items.values():
        for key in ("barriers", "controls"):
            if code in item.get(key, ()):
                item[key] = [other for other in item[key] if other != code]
    if document.event_tree:
        data["event_tree"] = rewriting.map_tree(
            data["event_tree"], lambda node: node["fails"] if node.get("barrier") == code else node
        )
    without = parsed(data)
    cut_off = rewriting.named_in_tree(document) - rewriting.named_in_tree(without)
    gone = rewriting.unneeded(without, rewriting.reached_from(document, [code]))
    if code not in gone:
        # Logic still names it, and a barrier without a number counts as failed.
        drop_keys(items[code], "pfd", "fails_when", "distribution", "source")
    rewriting.drop_items(data, gone | (cut_off & {outcome.code for outcome in document.outcomes}))


def _write_setting(data: Data, scenario: Scenario, code: str, value: bool | float) -> bool:
    """Write a setting into the document, if that means exactly the same."""
    shape, item, key = scenario.items[code], items_in(data)[code], number_key(scenario, code)
    if code in scenario.groups or (value is True and key == "frequency"):
        return False
    if isinstance(shape, Barrier) and value is False and shape.degradation:
        return False
    if isinstance(shape, Gate):
        if scenario.initiators_under([code]):
            return False
        rewriting.drop_items(data, [code])
        drop_keys(item, "type", "inputs", "k")
        item["kind"] = "undeveloped"
        data.setdefault("events", []).append(item)
    if isinstance(value, bool) and isinstance(shape, Event | Gate) and key != "frequency":
        if "state" not in item:
            drop_keys(item, *_NUMBER_KEYS, "distribution", "source")
            item["kind"] = "house"
        item["state"] = value
    else:
        _set_number(item, key, float(value))
        drop_keys(item, *(other for other in _NUMBER_KEYS if other != key))
    return True


def _set_number(item: Data, key: str, number: float) -> None:
    if item.get(key) == number:
        return
    # Only these distributions scale with the number. The source described the old number.
    relative = item.get("distribution", {}).get("type") in ("lognormal", "gamma")
    if not (relative and key in item and number > 0):
        drop_keys(item, "distribution")
    drop_keys(item, "source")
    item[key] = number
