"""Warnings about how a model is written, and the SIL that it reaches and needs."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from solver.document import Barrier, Event, Gate
from solver.figures import Figures
from solver.model import Model
from solver.quantities import significant, sil_reached
from solver.result import Requirement, ResultWarning, SafetyFunction
from solver.scenario import Scenario
from solver.warnings import warning


def modelling_warnings(model: Model) -> Iterator[ResultWarning]:
    scenario = model.scenario
    for code in scenario.present:
        yield warning("threat_present", [code])
    if model.without_number:
        yield warning("no_number", model.without_number)
    for code in scenario.in_use:
        item = scenario.items[code]
        if code in scenario.forced:
            continue
        if type(item) is Barrier:
            if item.pfd is None and not item.fails_when and code not in scenario.numbers:
                yield warning("no_credit", [code])
            counted = {factor.code for factor in scenario.counted_factors(item)}
            for factor in item.degradation:
                if factor.code not in counted:
                    yield warning("uncounted_factor", [factor.code])
        elif type(item) is Gate and item.type == "priority_and":
            yield warning("priority_and", [code])
        elif type(item) is Gate and item.type in {"vote", "xor"}:
            repeated = [c for c, count in Counter(item.inputs).items() if count > 1]
            if repeated:
                yield warning("repeated_input", [code, *repeated], gate=code, inputs=repeated)
    yield from _tested_together(scenario)
    reached = {path.outcome for path in model.side.paths}
    for outcome in scenario.document.outcomes:
        if outcome.code not in reached:
            yield warning("unreached_outcome", [outcome.code])


def _tested_together(scenario: Scenario) -> Iterator[ResultWarning]:
    """n channels tested at once fail with (λT)ⁿ/(n+1), where their means multiply to (λT/2)ⁿ."""
    if all(event.test_interval_hours is None for event in scenario.document.events):
        return
    # By item: for each test interval, an event that is enough to make the item true.
    tested: dict[str, dict[float, str]] = {}
    for code in scenario.in_use:
        item, inputs = scenario.items[code], scenario.inputs(code)
        if type(item) is Event and item.test_interval_hours and code not in scenario.forced:
            tested[code] = {item.test_interval_hours: code}
        elif type(item) is Barrier and item.fails_when in inputs:
            tested[code] = tested.get(item.fails_when or "", {})
        elif type(item) is Gate and (item.type == "or" or item.k == 1):
            tested[code] = {t: event for c in inputs for t, event in tested.get(c, {}).items()}
        elif type(item) is Gate and item.type not in {"not", "xor"}:
            channels: dict[float, dict[str, None]] = defaultdict(dict)
            for channel in inputs:
                for interval, event in tested.get(channel, {}).items():
                    channels[interval][event] = None
            for events in (list(events) for events in channels.values() if len(events) > 1):
                count = min(len(events), item.k or len(events), 100)
                factor = 2**count / (count + 1)
                yield warning(
                    "tested_together", [code, *events], gate=code, events=events, factor=factor
                )


def split_warnings(model: Model, figures: Figures) -> Iterator[ResultWarning]:
    """One warning per split and kind; a name that recurs on several paths is summed."""
    differences: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    codes: dict[str, dict[str, None]] = defaultdict(dict)
    for choice in model.side.choices:
        codes[choice.name] |= {turn.code: None for turn in choice.branches if turn.code}
        for kind in ("gap", "overlap"):
            for count in range(len(choice.branches) - 1 if kind == "overlap" else 1):
                limits = figures.limits[kind, (choice, count)]
                if limits[0] != 0:
                    differences[kind, choice.name].append(limits)
    for (kind, name), parts in differences.items():
        if parts:
            known = all(lower == upper for lower, upper in parts)
            difference = sum(lower for lower, _upper in parts) if known else None
            yield warning(f"split_{kind}", list(codes[name]), split=name, difference=difference)


def requirement(frequency: float | None, target: float | None) -> Requirement:
    """The further risk reduction that an outcome needs. No one function can give SIL 5 or more."""
    if target is None:
        return {}
    if frequency is None or not math.isfinite(frequency / target):
        return {"required_rrf": None, "required_pfd": None, "required_sil": None}
    rrf = significant(frequency / target)
    sil = next(level for level in itertools.count() if rrf <= 10 ** (level + 1))
    return {"required_rrf": rrf, "required_pfd": 1 / max(rrf, 1), "required_sil": sil}


def safety_functions(model: Model, figures: Figures) -> list[SafetyFunction]:
    scenario = model.scenario
    voted = {event.code: event for event in scenario.document.events if event.channels}
    if not voted:
        return []
    pfds: dict[str, float | None] = {}
    for code, event in voted.items():
        written = model.numbers.point_value(event)
        pfds[code] = scenario.numbers.get(code, written and written.probability)
        if code in scenario.forced:
            pfds[code] = float(scenario.forced[code])
    for barrier in scenario.document.barriers:
        if not voted.keys().isdisjoint(scenario.below(scenario.written_inputs(barrier.code))):
            pfds[barrier.code] = figures.value(("alone", barrier.code))
    return [
        {"code": code, "pfd": pfd, "sil": sil_reached(pfd)}
        for code, pfd in pfds.items()
        if pfd is not None
    ]
