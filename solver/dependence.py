"""Finds what barriers on one path share, and what ignoring that would have given."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from solver.budget import Allowance
from solver.document import Barrier, Event
from solver.figures import TOP, Figures, Key
from solver.model import Model
from solver.result import ResultWarning
from solver.warnings import warning

_SMALL_SEARCH = 1_000_000


@dataclass
class Sharing:
    """`items` on one path all depend on each of `events`; no events means a repeated barrier."""

    events: list[str]
    items: list[str]


def find_sharing(model: Model, allowance: Allowance) -> list[Sharing]:
    scenario = model.scenario
    if not scenario.document.barriers:
        return []
    threats = scenario.document.threats
    left = [(threat.code, *threat.barriers) for threat in threats]
    right = {tuple([turn.code for turn in path.turns if turn.code]) for path in model.side.paths}
    lines = [[Counter(line) for line in side] for side in (left, sorted(right))]
    under = {code: [code] for side in lines for line in side for code in line}
    under |= {threat.code: [threat.code, *threat.conditions] for threat in threats}
    users: dict[str, list[str]] = defaultdict(list)
    # A model with no time left still gets bounds, unless this search is itself the problem.
    pause = allowance.check if len(under) * len(scenario.items) > _SMALL_SEARCH else lambda: None
    for user, codes in under.items():
        pause()
        for event in _random_events(model, codes):
            users[event].append(user)
    events_by_users: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for event, codes in users.items():
        events_by_users[tuple(codes)].append(event)
    found: dict[tuple[str, ...], list[str]] = defaultdict(list)
    repeated = _repeated(lines)
    for candidates, events in events_by_users.items():
        pause()
        items = _on_one_path(candidates, lines) if len(candidates) > 1 else ()
        if any(type(scenario.items[code]) is Barrier for code in items):
            found[items] += events
    return [Sharing(events, list(items)) for items, events in found.items()] + [
        Sharing([], [code]) for code in repeated if type(scenario.items[code]) is Barrier
    ]


def _random_events(model: Model, codes: list[str]) -> dict[str, None]:
    """The events under these items, with a common-cause group standing for its members' link."""
    scenario = model.scenario
    events: dict[str, None] = {}
    for code in scenario.below(codes):
        item = scenario.items[code]
        if code in scenario.forced or (type(item) is Event and item.state is not None):
            continue
        if type(item) is Barrier:
            if item.pfd is not None:
                events[code] = None
        elif not scenario.inputs(code):
            events[code] = None
            if code in scenario.groups:
                events[scenario.groups[code].code] = None
    return events


def _repeated(lines: list[list[Counter[str]]]) -> list[str]:
    left, right = ({code: None for line in side for code in line} for side in lines)
    twice = {code for side in lines for line in side for code, count in line.items() if count > 1}
    return [code for code in left | right if code in twice or (code in left and code in right)]


def _on_one_path(users: tuple[str, ...], lines: list[list[Counter[str]]]) -> tuple[str, ...]:
    left, right = (
        {met for line in side if (met := tuple([code for code in users if code in line]))}
        for side in lines
    )
    together = {
        code for a in left | {()} for b in right | {()} if len({*a, *b}) > 1 for code in a + b
    }
    return tuple(code for code in users if code in together)


def independent_values(model: Model, figures: Figures) -> dict[Key, float | None]:
    """What multiplying each barrier's own probability along every path would give."""

    def value(*key: str) -> float:
        lower, upper = figures.limits[key[0], key[1]]
        return lower if lower == upper else math.nan

    document = model.scenario.document
    threats = []
    for threat in document.threats:
        demand = value("demand", threat.code)
        if not demand and value("threat", threat.code):
            # Its frequency comes from inside a barrier, so there is no such product.
            demand = math.nan
        threats.append(demand * math.prod(value("alone", code) for code in threat.barriers))
    top = sum(threats)
    if model.scenario.basis == "probability":
        top = 0.0
        for probability in threats:
            top += (1 - top) * probability
    values: dict[Key, float] = {TOP: top} | {("outcome", o.code): 0.0 for o in document.outcomes}
    alone = {code: value("alone", code) for code in model.scenario.right_codes}
    for path in model.side.paths:
        values["outcome", path.outcome] += top * math.prod(
            [
                t.chance if t.code is None else alone[t.code] if t.holds else 1 - alone[t.code]
                for t in path.turns
            ]
        )
    return {key: None if math.isnan(figure) else figure for key, figure in values.items()}


def sharing_warnings(
    model: Model, sharing: list[Sharing], figures: Figures, independent: dict[Key, float | None]
) -> list[ResultWarning]:
    """Each warning quotes the harmful outcome, or else the top event, that is understated most."""

    def understatement(key: Key) -> float:
        exact, naive = figures.value(key), independent[key]
        if exact is None or naive is None:
            return -1.0
        # Of outcomes that are out by the same factor, the rarest is usually the gravest.
        return float(f"{exact / naive:.6g}") if naive else math.inf if exact else 0.0

    harmful: list[Key] = [
        ("outcome", o.code) for o in model.scenario.document.outcomes if o.harmful
    ]
    key = max([*harmful, TOP], key=lambda key: (understatement(key), -(figures.value(key) or 0.0)))
    return [
        warning(
            "shared_dependency",
            list(dict.fromkeys([*shared.events[:1], *shared.items, *shared.events[1:]])),
            events=shared.events,
            items=shared.items,
            outcome=key[1],
            exact=figures.value(key),
            independent=independent[key],
        )
        for shared in sharing
    ]
