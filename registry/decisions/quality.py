"""What an auditor would query in a bow-tie."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.decisions.single_failures import SingleFailures
from registry.formatting.names import join_first
from registry.formatting.numbers import format_number
from registry.text import fold, tag_key
from solver import point_values
from solver.document import Barrier, CommonCause, Document, Event, Item
from solver.fields import ParameterRef
from solver.items import own_number
from solver.quantities import significant
from solver.result import Result
from solver.scenario import Scenario

MAX_CREDIT = 10
_MAX_NAMED = 6
_MAX_SHARED_CAUSES = 20
_HUMAN_TYPES = ("active_human", "active_hardware_human")
_LOOP_WORDS = re.compile(r"\b(control loops?|bpcs|lazos? de control|bucles? de control)\b")
# ISA 5.1 tags of controllers and control valves, such as LIC-101, 20-PC-7 or FCV12.
_LOOP_TAG = re.compile(r"(?<![a-z])[aflpt]d?(i?r?ca?|cv)(?=[-_.]?\d)")


class Rule(TextChoices):
    NO_BARRIER = "no_barrier", gettext_lazy("Threat with no barrier")
    SINGLE_FAILURE = "single_failure", gettext_lazy("Single point of failure")
    DEPENDENT = "dependent_barriers", gettext_lazy("Dependent barriers")
    CREDIT = "too_much_credit", gettext_lazy("Too much credit")
    NO_OWNER = "no_owner", gettext_lazy("Barrier with no owner")
    NO_TEST = "no_test", gettext_lazy("Barrier with no test")
    NO_SOURCE = "no_source", gettext_lazy("Number with no source")


SERIOUS = (Rule.NO_BARRIER, Rule.SINGLE_FAILURE, Rule.DEPENDENT, Rule.CREDIT)


@dataclass(frozen=True)
class Finding:
    """`code` and `name` are those of the item that it is about."""

    rule: Rule
    code: str
    name: str
    message: str
    related: tuple[str, ...] = ()


def check_design(document: Document, result: Result | None) -> list[Finding]:
    """The rules that the document decides. Without its result, two of them may miss things."""
    model = Scenario(document)
    return [
        *_check_threats(model),
        *_check_dependencies(model, result),
        *_check_same_equipment(model),
        *_check_same_factor(model),
        *excess_credit(model, result),
        *_check_sources(model),
    ]


def _finding(rule: Rule, item: Item, message: str, *related: str) -> Finding:
    return Finding(rule, item.code, item.name, message, related)


def _names(model: Scenario, codes: list[str]) -> str:
    return join_first([model.items[code].name for code in codes], _MAX_NAMED, "; ")


def _check_threats(model: Scenario) -> Iterator[Finding]:
    failures = lru_cache(_MAX_SHARED_CAUSES + 1)(partial(SingleFailures, model.document))
    for threat in model.document.threats:
        causes = failures().enough_for([threat.code]) if threat.occurs_when else []
        if not threat.barriers:
            message = _("Nothing stands between this threat and the top event.")
            yield _finding(Rule.NO_BARRIER, threat, message)
            message = _("Each of these causes the top event by itself: {names}.")
        else:
            # The failure that causes the threat may also have failed a barrier.
            shared = sorted(set(causes) & set(model.below(threat.barriers))) if causes else []
            cases = [failures(), *map(failures, shared[:_MAX_SHARED_CAUSES])]
            found = [case.enough_for(threat.barriers) for case in cases]
            causes = list(dict.fromkeys(code for codes in found for code in codes or ()))
            causes = None if None in found else causes
            message = _("Once it occurs, each of these is enough to let it through: {names}.")
        if causes is None:
            message = _("It gets through even when nothing else has failed.")
            yield _finding(Rule.SINGLE_FAILURE, threat, message)
        elif causes:
            named = causes
            if len(set(threat.barriers)) == 1:
                message, named = _("It has only one barrier: {names}."), threat.barriers[:1]
            message = message.format(names=_names(model, named))
            yield _finding(Rule.SINGLE_FAILURE, threat, message, *causes)


def _check_dependencies(model: Scenario, result: Result | None) -> Iterator[Finding]:
    for warning in result["warnings"] if result else ():
        if warning["kind"] == "shared_dependency":
            (first, *others), details = warning["codes"], warning["details"]
            message = _("It stands twice on one path, and earns its credit only once.")
            if details["events"]:
                message = _("These stand on one path: {items}. They share: {events}.").format(
                    items=_names(model, details["items"]), events=_names(model, details["events"])
                )
            yield _finding(Rule.DEPENDENT, model.items[first], message, *others)


def _check_same_equipment(model: Scenario) -> Iterator[Finding]:
    """The solver cannot see that two items with one tag fail together."""
    items: list[Event | Barrier] = [*model.document.events, *model.document.barriers]
    tags = {item.code: item.equipment for item in items if item.equipment}
    message = _(
        "These rely on the same equipment, {tag}, but the figures take them as "
        "independent: {names}."
    )
    for code, users in _hidden_dependencies(
        model, {code: tag_key(tag) for code, tag in tags.items()}
    ):
        words = message.format(tag=tags[code], names=_names(model, users))
        yield _finding(Rule.DEPENDENT, model.items[users[0]], words, *users[1:])


def _check_same_factor(model: Scenario) -> Iterator[Finding]:
    """A factor belongs to one barrier, so the same cause written under two counts as two."""
    keys = {
        factor.code: " ".join(fold(factor.name).split())
        for barrier in model.document.barriers
        for factor in barrier.degradation
    }
    message = _(
        "Each of these has a degradation factor “{factor}”, but the figures take them as "
        "independent: {names}. If it is one cause, put one event in the fault tree of each."
    )
    for code, users in _hidden_dependencies(model, keys):
        words = message.format(factor=model.items[code].name, names=_names(model, users))
        yield _finding(Rule.DEPENDENT, model.items[users[0]], words, *users[1:])


def _hidden_dependencies(model: Scenario, keys: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    """Items with one key may be one thing. For each key that has any: one such item, and the
    threats and barriers that stand on one path and depend on different ones."""
    if len(set(keys.values())) == len(keys):
        return
    document = model.document
    barriers = {barrier.code for barrier in document.barriers}
    left = [[threat.code, *threat.barriers] for threat in document.threats]
    right = [o.barriers for o in document.outcomes if o.barriers] or [
        [code for code in model.right_codes if code in barriers]
    ]
    users: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for user in dict.fromkeys(code for line in (*left, *right) for code in line):
        for code in model.below([user]):
            if code in keys:
                users[keys[code]][user].add(code)
    for carriers in users.values():
        if len(carriers) < 2:
            continue
        met = [{frozenset(carriers.keys() & line) for line in side} for side in (left, right)]
        paths = [before | after for before in met[0] for after in met[1]]
        apart = {
            one
            for path in paths
            for one in path
            if any(carriers[one].isdisjoint(carriers[other]) for other in path)
        }
        if codes := [code for code in carriers if code in apart]:
            yield min(carriers[codes[0]]), codes


def _is_loop(item: Event | Barrier) -> bool:
    return bool(
        getattr(item, "type", None) == "continuous_hardware"
        or _LOOP_WORDS.search(fold(item.name))
        or _LOOP_TAG.search(tag_key(item.equipment or ""))
    )


def excess_credit(model: Scenario, result: Result | None) -> Iterator[Finding]:
    """Check each barrier as a whole. If it passes, check each human event in its logic."""
    document = model.document
    pfds = {code: value.probability for code, value in point_values(document).items()}
    if result:
        pfds |= {barrier["code"]: barrier["value"] for barrier in result["barriers"]}
    by_person = _("It takes a credit of {credit} for one person's response; the usual limit is 10.")
    by_loop = _("It takes a credit of {credit} for one control loop; the usual limit is 10.")

    def found(item: Event | Barrier, message: str) -> list[Finding]:
        pfd = pfds.get(item.code)
        if pfd is None or significant(pfd * MAX_CREDIT) >= 1:
            return []
        credit = format_number(1 / pfd, 3) if pfd else "∞"
        return [_finding(Rule.CREDIT, item, message.format(credit=credit))]

    logic = []
    for barrier in document.barriers:
        human = barrier.type in _HUMAN_TYPES
        message = by_person if human else by_loop
        whole = found(barrier, message) if human or _is_loop(barrier) else []
        yield from whole
        logic += [barrier.fails_when] if barrier.fails_when and not whole else []
    causes = set(model.below(threat.code for threat in document.threats))
    for code in model.below(logic):
        item = model.items[code]
        if isinstance(item, Event) and item.human and code not in causes | model.initiators:
            yield from found(item, by_person)


def _check_sources(model: Scenario) -> Iterator[Finding]:
    """A number taken from a parameter has its source there."""
    for item in model.items.values():
        own = own_number(item)
        written = own is not None and not isinstance(own[1], ParameterRef)
        numbered = written or isinstance(item, CommonCause) or getattr(item, "channels", None)
        if numbered and not (getattr(item, "source", None) or "").strip():
            yield _finding(Rule.NO_SOURCE, item, _("Its number has no source."))
