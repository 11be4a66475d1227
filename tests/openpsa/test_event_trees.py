"""Forks, branches, links, rules and what they collect."""

import random

import pytest

from tests.openpsa.helpers import (
    ABCD,
    A,
    B,
    C,
    D,
    define,
    like_scram,
    model,
    named,
    outcome_values,
    parameter,
    read,
    ref,
    refusal,
    scram,
    solved,
    tag,
)

S1, S2, S3 = (named("sequence", f"S{n}") for n in (1, 2, 3))
START = define("initiating-event", "I", event_tree="ET")
HOUSED = define(
    "fault-tree",
    "FT",
    define("house-event", "H"),
    define("gate", "G", tag("or", ref("INNER"), B)),
    define("gate", "INNER", tag("and", ref("H"), A)),
)


def when(formula):
    return tag("collect-formula", formula)


def times(expression):
    return tag("collect-expression", expression)


def fork(name, *paths):
    return tag(
        "fork", *(tag("path", p, state=f"s{n}") for n, p in enumerate(paths)), functional_event=name
    )


def either(name, formula, yes, no):
    return fork(name, when(formula) + yes, when(tag("not", formula)) + no)


def set_house(state):
    return named("set-house-event", "H", tag("constant", value=state))


def tree(start, *parts, name="ET", sequences=("S1", "S2", "S3")):
    functional = [define("functional-event", f"F{n}") for n in (1, 2, 3)]
    ends = [define("sequence", sequence) for sequence in sequences]
    return define("event-tree", name, *functional, *ends, *parts, tag("initial-state", start))


def assert_as_in_scram(text):
    theirs = scram(text)
    for document in read(text):
        expected = {key[1]: v for key, v in theirs.items() if key[0] == document.code}
        assert outcome_values(document) == like_scram(expected)


LINK = define("sequence", "ON", named("event-tree", "NEXT"))
IS_FIRST = named("test-functional-event", "F1", state="s0")
TREES = {
    "forks": [
        tree(either("F1", A, either("F2", tag("or", A, B), S1, S2), either("F2", C, S1, S3)))
    ],
    "state names imply nothing": [tree(fork("F1", S1, when(A) + S2))],
    "overlapping paths": [tree(when(D) + fork("F1", when(A) + S1, when(B) + when(C) + S1))],
    "no fork": [tree(S1)],
    "named branch": [
        tree(
            either("F1", A, named("branch", "X"), when(D) + named("branch", "X")),
            define("branch", "X", when(C) + either("F2", B, S1, S2)),
        )
    ],
    "linked tree": [
        tree(either("F1", A, named("sequence", "ON"), S1), LINK),
        tree(
            either("F1", tag("or", A, B), named("sequence", "T1"), named("sequence", "T2")),
            name="NEXT",
            sequences=("T1", "T2"),
        ),
    ],
    "rule, block and if": [
        tree(either("F1", A, named("rule", "R") + S1, named("rule", "R") + S2)),
        define("rule", "R", tag("if", IS_FIRST, tag("block", when(B), when(C)), when(D))),
    ],
    "sequence instructions": [
        tree(either("F1", A, named("sequence", "Z"), S1), define("sequence", "Z", when(B)))
    ],
    "house set on one path": [
        tree(
            fork(
                "F1",
                set_house("true") + when(ref("G")) + S1,
                when(ref("G")) + set_house("true") + S2,
                set_house("true")
                + when(ref("G"))
                + set_house("false")
                + when(tag("not", ref("G")))
                + S3,
            )
        ),
        HOUSED,
    ],
    "two initiating events": [
        define("initiating-event", "J", event_tree="ET"),
        tree(tag("if", named("test-initiating-event", "J"), when(B)) + either("F1", A, S1, S2)),
    ],
    "weights that sum to 1": [tree(fork("F1", times(0.2) + S1, times(0.3) + S1, times(0.5) + S2))],
    "weights with a gap": [tree(times(0.5) + fork("F1", times(0.2) + S1, times(0.3) + S1))],
    "a path without a weight": [tree(fork("F1", S1, times(0.3) + S2))],
    "weights further on": [
        tree(fork("F1", fork("F2", times(0.2) + S1), fork("F2", times(0.3) + S1, times(0.1) + S2)))
    ],
    "an uncertain weight": [
        tree(fork("F1", times(tag("sub", 1, parameter("P"))) + S1, times(parameter("P")) + S2)),
        tag("model-data", define("parameter", "P", tag("uniform-deviate", 0.1, 0.3))),
    ],
}


@pytest.mark.parametrize("name", TREES)
def test_as_in_scram(name):
    assert_as_in_scram(model(START, *TREES[name], ABCD))


@pytest.mark.parametrize("seed", range(20))
def test_generated_weighted_trees(seed):
    rng = random.Random(seed)

    def branch(level):
        weight = rng.choice([0, 0.1, 0.25, 0.3, tag("uniform-deviate", 0.1, 0.4)])
        if level > 3 or rng.random() < 0.2:
            return times(weight) + rng.choice([S1, S2, S3])
        paths = [branch(level + 1) for _ in range(rng.randint(1, 3))]
        return times(weight) + fork(f"F{level}", *paths)

    assert_as_in_scram(model(START, tree(branch(1))))


def test_formulas_and_expressions_together():
    start = either("F1", A, fork("F2", times(0.2) + S1, times(0.3) + when(B) + S1), times(0.5) + S2)
    [document] = read(model(START, tree(start), ABCD))
    assert outcome_values(document) == pytest.approx({"S1": 0.1 * 0.26, "S2": 0.45})


@pytest.mark.parametrize(
    "frequency",
    [
        tag("frequency", 2.5),
        tag("frequency", "2.5"),
        tag("frequency", value=2.5),
        tag("frequency", parameter("YEARLY")),
        tag("frequency", parameter("HOURLY")),
    ],
)
def test_the_frequency_of_an_initiating_event(frequency):
    rates = tag(
        "model-data",
        define("parameter", "YEARLY", 2.5, unit="years-1"),
        define("parameter", "HOURLY", 2.5 / 8760, unit="hours-1"),
    )
    start = define("initiating-event", "I", frequency, event_tree="ET")
    [document] = read(model(start, tree(either("F1", A, S1, S2)), ABCD, rates))
    assert solved(document)["basis"] == "frequency"
    assert outcome_values(document) == pytest.approx({"S1": 0.25, "S2": 2.25})


def test_a_sequence_keeps_its_name_before_a_gate():
    gate = define("fault-tree", "FT", define("gate", "S1", A), define("gate", "SPARE", B))
    text = model(START, tree(when(ref("S1")) + S1), gate, ABCD)
    [document] = read(text)
    assert outcome_values(document) == pytest.approx({"S1": 0.1})
    assert [read(text, top=top)[0].code for top in ("ET", "I", "SPARE")] == ["I", "I", "SPARE"]


def doubling(kind, count, body, last):
    levels = [define(kind, f"X{n}", body(named(kind, f"X{n + 1}"))) for n in range(count)]
    return [*levels, define(kind, f"X{count}", last)]


BRANCH = named("branch", "X0")


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([tree(named("sequence", "S11"))], "Did you mean 'S1'?"),
        ([tree(fork("F9", S1))], "'F9' is not defined"),
        ([tree(when(A))], "must end in"),
        ([tree(S1 + S2)], '<sequence name="S1"> is not supported here'),
        ([tree(named("set-gate", "G", A) + S1)], '<set-gate name="G"> is not supported'),
        ([tree(set_house("true").replace(">", ' direction="both">', 1) + S1), HOUSED], "forward"),
        ([tree(fork("F1", times(0.7) + S1, times(0.7) + S1))], "come to 1.4"),
        ([tree(times(-0.1) + S1)], "must not be negative"),
        ([tree(BRANCH, define("branch", "X0", BRANCH))], "X0 -> X0"),
        ([tree(S1, define("sequence", "Z", named("event-tree", "NO")))], "'NO' is not defined"),
        ([tree(named("sequence", "ON"), LINK.replace("NEXT", "ET"))], "cycle"),
        (
            [tree(BRANCH, *doubling("branch", 60, lambda x: fork("F1", x, x), S1))],
            "10,000 sequences",
        ),
        ([tree(BRANCH, *doubling("branch", 200, lambda x: fork("F1", x), S1))], "98 forks"),
        (
            [tree(named("rule", "X0") + S1), *doubling("rule", 60, lambda x: x + x, when(A))],
            "500,000 instructions",
        ),
    ],
)
def test_refusals(parts, cause):
    message = refusal(model(START, *parts, ABCD))
    assert message.startswith("file1.xml: line ")
    assert cause in message


def test_the_deepest_tree_and_a_long_chain_of_branches():
    deep = tree(when(B) + BRANCH, *doubling("branch", 98, lambda x: fork("F1", when(A) + x), S1))
    long = tree(when(B) + BRANCH, *doubling("branch", 5000, lambda x: when(A) + x, S1))
    for each in (deep, long):
        assert outcome_values(read(model(START, each, ABCD))[0]) == pytest.approx({"S1": 0.02})
