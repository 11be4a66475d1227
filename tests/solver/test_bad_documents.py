import json
import math

import pytest

import solver
from tests.solver.generate import bowtie, item

A, B = item("A", probability=0.1), item("B", probability=0.2)
STRIKE = item("I", frequency=0.5)


def tree(*gates, events=(A, B), **keys):
    threats = [item("T", occurs_when=gates[0]["code"] if gates else events[0]["code"])]
    return bowtie(**{"events": list(events), "gates": list(gates), "threats": threats, **keys})


def event(**keys):
    return tree(events=[item("A", **keys)])


def right(node, **keys):
    return tree(**{"outcomes": [item("O")], "event_tree": node, **keys})


def split(*branches):
    ends = [{"label": "L", "then": {"outcome": "O"}, **branch} for branch in branches]
    return right({"split": "Wind", "branches": ends})


def group(members=("A", "A2"), **keys):
    cause = item("CC", **{"members": list(members), "model": "beta", "factors": [0.1], **keys})
    return tree(events=[A, B, {**A, "code": "A2"}], common_causes=[cause])


def nested(depth):
    node = {"outcome": "O"}
    for _ in range(depth):
        node = {"condition": "B", "yes": node, "no": {"outcome": "O"}}
    return right(node)


CASES = [
    (event(probabilty=0.1), "events[0].probabilty", "Did you mean 'probability'"),
    (tree(threat=[]), "threat", "Did you mean 'threats'"),
    (event(probability=1.5), "events[0].probability", "A: A probability must be between 0 and 1"),
    (event(probability=math.nan), "events[0].probability", "A: Must be a finite number, not NaN"),
    (event(probability=True), "events[0].probability", "Must be a number"),
    (event(probability="0,1"), "events[0].probability", "Must be a number"),
    (event(probability=10**400), "events[0].probability", "A: "),
    (event(frequency=-1), "events[0].frequency", "at least 0"),
    (event(probability=0.1, frequency=1), "events[0].frequency", "only one of"),
    (event(failure_rate=1e-6), "events[0].failure_rate", "mission_hours"),
    (event(probability=0.1, repair_hours=8), "events[0].repair_hours", "needs 'failure_rate'"),
    (event(frequency=10, duration_hours=8000), "events[0].frequency", "above 1"),
    (event(kind="house", probability=0.1), "events[0].state", "house event"),
    (event(kind="basik"), "events[0].kind", "Did you mean 'basic'"),
    (event(source="a\0b"), "events[0].source", "U+0000"),
    (event(source="\ud800"), "events[0].source", "A: "),
    (event(probability={"parameter": "P"}), "events[0].probability.parameter", "Unknown code"),
    (
        event(probability=0.1, distribution={"type": "lognormal", "low": 1}),
        "events[0].distribution",
        "error_factor",
    ),
    (
        event(probability=0.5, distribution={"type": "uniform", "low": 0, "high": 0.2}),
        "events[0].distribution",
        "outside its distribution",
    ),
    (
        event(channels={"voting": "1oo2", "undetected_rate": 1e-6, "test_interval_hours": 100}),
        "events[0].channels.beta",
        "common cause",
    ),
    (tree(events=[item("A B")]), "events[0].code", "is not a code"),
    (tree(events=[A, A]), "events[1].code", "already used by events[0]"),
    (tree(code=".."), "code", "dots"),
    (tree(format="bowtie/2"), "format", "'bowtie/1'"),
    (tree(threats=[]), "threats", "at least 1"),
    (
        tree(item("G", type="or", inputs=["A", "PUMP-1"]), events=[A, item("PUMP1")]),
        "gates[0].inputs[1]",
        "G: Unknown code 'PUMP-1'. Did you mean 'PUMP1'?",
    ),
    (
        tree(
            item("G", type="or", inputs=["A", "H"]),
            item("H", type="and", inputs=["X"]),
            barriers=[item("X", fails_when="G")],
        ),
        "barriers[0]",
        "X -> G -> H -> X",
    ),
    (
        tree(barriers=[item("X", degradation=[item("D", controls=["X"])])]),
        "barriers[0]",
        "X -> X",
    ),
    (tree(item("G", type="vote", k=3, inputs=["A", "B"])), "gates[0].k", "from 1 to"),
    (tree(item("G", type="not", inputs=["A", "B"])), "gates[0].inputs", "one input"),
    (tree(item("G", type="or", inputs=["A"], shared=True)), "gates[0].inputs[0]", "shared"),
    (tree(threats=[item("T", barriers=["A"])]), "threats[0].barriers[0]", "not a barrier"),
    (split({"probability": 0.5}, {"probability": 0.4}), "event_tree.branches", "sum to 0.9"),
    (split({"probability": 1}, {"when": "A"}), "event_tree.branches", "every branch"),
    (right({"outcome": "Z"}), "event_tree.outcome", "Unknown code 'Z'"),
    (
        right({"conditon": "A", "yes": {"outcome": "O"}, "no": {"outcome": "O"}}),
        "event_tree.conditon",
        "Did you mean 'condition'",
    ),
    (
        right({"outcome": "O"}, outcomes=[item("O", conditions=["A"])]),
        "outcomes[0].conditions",
        "not both",
    ),
    (nested(101), "event_tree", "100 levels"),
    (nested(5000), "", "100 levels"),
    (group(["A", "B"]), "common_causes[0].members[1]", "differ in probability"),
    (group(model="alpha"), "common_causes[0].factors", "takes 2 factors"),
    (
        tree(item("G", type="or", inputs=["I", "A"]), events=[A, STRIKE]),
        "threats[0]",
        "T: This threat can occur without an initiator, while the top event has one ('I')",
    ),
    (
        tree(item("G", type="xor", inputs=["I", "A"]), events=[A, STRIKE]),
        "gates[0]",
        "G: The initiator 'I' is under this 'xor' gate",
    ),
    (
        tree(events=[A, STRIKE], outcomes=[item("O", conditions=["I"])]),
        "events[1]",
        "I: This initiator has no duration",
    ),
    (
        tree(parameters=[item("P", operation="div", arguments=[1, 0])]),
        "parameters[0].arguments",
        "not a finite number",
    ),
    (
        tree(events=[item("A", probability={"parameter": "P"})], parameters=[item("P", value=2)]),
        "events[0].probability.parameter",
        "between 0 and 1",
    ),
]


@pytest.mark.parametrize(("data", "path", "words"), CASES, ids=range(len(CASES)))
def test_the_error_names_the_place_and_the_cause(data, path, words):
    with pytest.raises(solver.DocumentError) as caught:
        solver.parse_document(data)
    problem = caught.value.problems[0]
    assert problem.path == path
    assert words in problem.message
    json.dumps(str(caught.value), ensure_ascii=False).encode()


def test_an_event_tree_may_have_the_stated_depth():
    assert solver.solve(solver.parse_document(nested(100)))["outcomes"][0][
        "value"
    ] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"AA": True}, "Did you mean 'A'"),
        ({"A": 1.5}, "between 0 and 1"),
        ({"A": math.inf}, "finite"),
        ({"O": True}, "can be set"),
    ],
)
def test_a_bad_override_is_refused(overrides, words):
    with pytest.raises(solver.DocumentError, match=words):
        solver.solve(solver.parse_document(right({"outcome": "O"})), overrides=overrides)
