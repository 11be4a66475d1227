"""Rules about which keys of one item go together. Each yields (key, message) per fault."""

import math
from collections.abc import Iterator

from solver.document import (
    Barrier,
    CommonCause,
    Event,
    Gate,
    Item,
    Parameter,
    SplitNode,
    Threat,
)
from solver.fields import Distribution, ParameterRef
from solver.items import own_number
from solver.language import _

Faults = Iterator[tuple[str, str]]

MAX_GROUP_SIZE = 10
MAX_VOTE_WORK = 2_000_000
SPLIT_TOLERANCE = 1e-6

_MODEL_KEYS = ("probability", "failure_rate", "frequency", "state", "channels")
_TIME_KEYS = ("mission_hours", "test_interval_hours", "repair_hours")
_PLAIN_EVENT_KEYS = {"code", "name", "probability"}
_ONE_ARGUMENT = {"neg", "abs", "exp", "log", "sqrt", "expm1"}


def item_faults(item: Item) -> Faults:
    if type(item) is Event:
        if item.model_fields_set <= _PLAIN_EVENT_KEYS:
            return
        yield from _event_faults(item)
    elif type(item) is Gate:
        yield from _gate_faults(item)
        return
    elif isinstance(item, Barrier):
        yield from _at_most_one(item, ("pfd", "fails_when"))
    elif isinstance(item, Threat):
        yield from _at_most_one(item, ("frequency", "probability", "occurs_when"))
    elif isinstance(item, CommonCause):
        yield from _group_faults(item)
    elif isinstance(item, Parameter):
        yield from _parameter_faults(item)
    if distribution := getattr(item, "distribution", None):
        yield from _distribution_faults(item, distribution)


def _given(item: Item, keys: tuple[str, ...]) -> list[str]:
    return [key for key in keys if getattr(item, key) is not None]


def _at_most_one(item: Item, keys: tuple[str, ...]) -> Faults:
    given = _given(item, keys)
    if len(given) > 1:
        yield given[1], _("Give only one of: {keys}.").format(keys=", ".join(given))


def _needs(key: str, other: str) -> tuple[str, str]:
    return key, _("'{key}' needs '{other}' beside it.").format(key=key, other=other)


def _event_faults(event: Event) -> Faults:
    yield from _at_most_one(event, _MODEL_KEYS)
    yield from _at_most_one(event, _TIME_KEYS)
    times = _given(event, _TIME_KEYS)
    if event.failure_rate is not None and not times:
        message = _("A failure rate needs one of: {keys}.")
        yield "failure_rate", message.format(keys=", ".join(_TIME_KEYS))
    if times and event.failure_rate is None:
        yield _needs(times[0], "failure_rate")
    if event.duration_hours is not None and event.frequency is None:
        yield _needs("duration_hours", "frequency")
    if event.kind == "house" and event.state is None:
        yield "state", _("A house event needs a 'state', true or false, and no number.")
    if (channels := event.channels) and channels.voting in {"1oo2", "2oo3"}:
        # Common cause usually dominates a voted group, so leaving it out has to be deliberate.
        message = _("Redundant channels need '{key}'; write 0 if there is no common cause.")
        if channels.beta is None:
            yield "channels.beta", message.format(key="beta")
        if channels.beta_detected is None and channels.detected_rate:
            yield "channels.beta_detected", message.format(key="beta_detected")


def _gate_faults(gate: Gate) -> Faults:
    count = len(gate.inputs)
    if gate.type == "not" and count != 1:
        yield "inputs", _("A 'not' gate takes one input, not {count}.").format(count=count)
    if gate.type == "inhibit" and count != 2:
        message = _("An 'inhibit' gate takes an input and its condition, not {count} inputs.")
        yield "inputs", message.format(count=count)
    if gate.type != "vote":
        if gate.k is not None:
            yield "k", _("Only a 'vote' gate takes 'k'.")
    elif gate.k is None or not 1 <= gate.k <= count:
        message = _("A 'vote' gate needs 'k' from 1 to its number of inputs, {count}.")
        yield "k", message.format(count=count)
    elif gate.k * (count - gate.k + 1) > MAX_VOTE_WORK:
        message = _("The vote is too large: k·(inputs - k + 1) may be at most {limit}.")
        yield "k", message.format(limit=f"{MAX_VOTE_WORK:,}")


def _group_faults(group: CommonCause) -> Faults:
    size = len(group.members)
    if len(set(group.members)) < size:
        yield "members", _("A member is listed twice.")
    wanted = {"beta": 1, "mgl": size - 1, "alpha": size}[group.model]
    if len(group.factors) != wanted:
        message = _("The {model} model for {size} members takes {wanted} factors, not {count}.")
        count = len(group.factors)
        yield "factors", message.format(model=group.model, size=size, wanted=wanted, count=count)
    elif group.model == "alpha" and not any(group.factors):
        yield "factors", _("The alpha factors must not all be 0.")
    if group.model != "beta" and size > MAX_GROUP_SIZE:
        message = _("The {model} model takes at most {limit} members.")
        yield "members", message.format(model=group.model, limit=MAX_GROUP_SIZE)


def _parameter_faults(parameter: Parameter) -> Faults:
    operation, count = parameter.operation, len(parameter.arguments)
    if (parameter.value is None) == (operation is None):
        yield "value", _("A parameter has either a 'value' or an 'operation'.")
    elif operation is None:
        if count:
            yield _needs("arguments", "operation")
    elif not count or count != (
        1 if operation in _ONE_ARGUMENT else 2 if operation == "pow" else count
    ):
        message = _("'{operation}' cannot take {count} arguments.")
        yield "arguments", message.format(operation=operation, count=count)


def _distribution_faults(item: Item, distribution: Distribution) -> Faults:
    own = own_number(item)
    if own is None:
        yield "distribution", _("A distribution needs a probability, rate, frequency or value.")
        return
    key, number = own
    low, high = distribution.low, distribution.high
    if isinstance(number, ParameterRef):
        message = _("The number comes from '{parameter}': put the distribution there.")
        yield "distribution", message.format(parameter=number.parameter)
    elif distribution.type in {"lognormal", "gamma"} and number <= 0:
        message = _("A {type} distribution needs a number greater than 0.")
        yield "distribution", message.format(type=distribution.type)
    elif low is not None and high is not None:
        if not low <= number <= high:
            message = _("The number {number} lies outside its distribution, {low} to {high}.")
            yield "distribution", message.format(number=number, low=low, high=high)
        elif key != "value" and low < 0:
            yield "distribution.low", _("Must not be negative.")
        elif key in {"probability", "pfd"} and high > 1:
            message = _("A probability must be between 0 and 1, not {given}.")
            yield "distribution.high", message.format(given=high)


def split_faults(node: SplitNode) -> Faults:
    chances = [b.probability for b in node.branches if b.probability is not None]
    conditions = [b.when for b in node.branches if b.when is not None]
    if sorted((len(chances), len(conditions))) != [0, len(node.branches)]:
        yield "branches", _("Give every branch a 'probability', or every branch a 'when'.")
    elif chances and abs(math.fsum(chances) - 1) > SPLIT_TOLERANCE:
        message = _("The probabilities of the split sum to {total}, not 1.")
        yield "branches", message.format(total=f"{math.fsum(chances):.10g}")
