"""Connectives, names, scopes and top gates."""

import pytest

import solver
from tests.openpsa.helpers import (
    ABCD,
    A,
    B,
    C,
    D,
    define,
    events,
    fault_tree,
    like_scram,
    model,
    named,
    read,
    ref,
    refusal,
    scram,
    solved,
    tag,
    top_value,
)
from tests.solver.matching import assert_matches
from tests.support.examples import OPEN_PSA_EXAMPLES, expected_result

TRUE = tag("constant", value="true")


@pytest.mark.parametrize("path", OPEN_PSA_EXAMPLES, ids=lambda path: path.stem)
def test_files_that_trip_other_solvers(path):
    [document] = solver.read_files([path])
    assert_matches(solver.solve(document), expected_result(path), 1e-5)


@pytest.mark.parametrize(
    "formula",
    [
        tag("nand", A, B, C),
        tag("nor", A, B, C),
        tag("xor", A, tag("or", A, B)),
        tag("atleast", A, B, tag("and", C, A), D, min=2),
        tag("not", tag("or", tag("not", A), tag("and", B, tag("not", tag("not", C))))),
        tag("and", A, TRUE),
        tag("or", named("event", "A", type="basic-event"), named("basic-event", "B")),
    ],
)
def test_connectives_as_in_scram(formula):
    text = model(fault_tree(formula), ABCD)
    assert top_value(text) == like_scram(scram(text)["TOP"])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (tag("imply", A, B), 1 - 0.1 * 0.8),
        (tag("iff", A, B), 0.02 + 0.72),
        (tag("iff", A, B, C), 0.404),
        (tag("xor", A, B, C, D), (1 - 0.8 * 0.6 * 0.4 * 0.2) / 2),
        (tag("xor", A, A, B), 0.2),
        (tag("xor", A), 0.1),
        (tag("atleast", A, A, B, min=2), 0.1),
        (tag("atleast", A, B, min=0), 1),
        (tag("atleast", A, B, min=1), 0.28),
        (tag("atleast", A, B, min=2), 0.02),
        (tag("cardinality", A, B, C, min=1, max=2), 1 - 0.504 - 0.006),
        (tag("cardinality", A, B, C, min=0, max=0), 0.504),
        (tag("cardinality", A, B, C, min=3, max=5), 0.006),
        (tag("not", TRUE), 0),
    ],
)
def test_connectives_that_scram_lacks(formula, expected):
    assert top_value(model(fault_tree(formula), ABCD)) == pytest.approx(expected)


def test_house_events_default_to_false():
    houses = define("house-event", "OFF"), define("house-event", "ON", TRUE)
    formula = tag("or", tag("and", A, ref("ON")), tag("and", B, ref("OFF")))
    assert top_value(model(fault_tree(formula, *houses), ABCD)) == pytest.approx(0.1)


def test_private_names_in_components():
    def train(name, probability):
        inside = define(
            "gate", "FAILS", tag("or", ref("A"), B), role="public" if name == "X" else "private"
        )
        return define(
            "component", name, inside, define("basic-event", "A", probability), role="private"
        )

    formula = tag("and", ref("FAILS"), ref("Y.FAILS"), tag("or", A, ref("FT.X.A")))
    text = model(fault_tree(formula, train("X", 0.5), train("Y", 0.7)), ABCD)
    assert top_value(text) == like_scram(scram(text)["TOP"])
    assert {event.code for event in read(text)[0].events} == {"A", "B", "FT.X.A", "FT.Y.A"}


def test_several_files_are_one_model():
    tree = model(fault_tree(tag("and", A, B)))
    assert top_value(tree, model(ABCD)) == top_value(model(ABCD), tree) == pytest.approx(0.02)
    assert "file3.xml: line 2" in (message := refusal(tree, model(ABCD), model(events(A=0.5))))
    assert "already defined at file2.xml, line 2" in message


def test_each_top_gate_is_a_hazard_with_what_it_reaches():
    gates = define("gate", "OTHER", tag("or", C, ref("INNER"))), define("gate", "INNER", D)
    text = model(fault_tree(tag("and", A, B), *gates), ABCD)
    reached = {each.code: [event.code for event in each.events] for each in read(text)}
    assert reached == {"TOP": ["A", "B"], "OTHER": ["C", "D"]}
    assert top_value(text, top="OTHER") == pytest.approx(0.58)
    assert top_value(text, top="INNER") == pytest.approx(0.4)
    assert "Did you mean 'OTHER'?" in refusal(text, top="OTHRE")


def test_private_tops_are_told_apart():
    trees = [
        define("fault-tree", f"F{e}", define("gate", "TOP", ref(e), role="private")) for e in "AB"
    ]
    text = model(*trees, ABCD)
    assert [document.code for document in read(text)] == ["FA", "FB"]
    assert top_value(text, top="FB") == top_value(text, top="FB.TOP") == pytest.approx(0.2)
    assert "FA.TOP, FB.TOP" in refusal(text, top="TOP")


def test_labels_attributes_and_clashing_names():
    notes = tag("attributes", named("attribute", "flavor", value="undeveloped"))
    pump = define("basic-event", "pump 1", tag("label", "Pump\n  stops"), notes, 0.1)
    others = define("basic-event", "pump_1", 0.2), define("basic-event", "THREAT")
    formula = tag("or", ref("pump 1"), ref("pump_1"), ref("THREAT"))
    [document] = read(model(fault_tree(formula, pump, *others)))
    assert document.to_data()["events"] == [
        {
            "code": "pump_1-2",
            "name": "Pump stops",
            "description": "flavor: undeveloped",
            "kind": "undeveloped",
            "probability": 0.1,
        },
        {"code": "pump_1", "name": "pump_1", "probability": 0.2},
        {"code": "THREAT", "name": "THREAT"},
    ]
    assert solved(document)["top"]["value"] is None


def group(model_name, factors, members="ABC", distribution=0.1):
    listed = tag("members", *(named("basic-event", member) for member in members))
    parts = (
        listed,
        tag("distribution", distribution),
        tag("factors", *(tag("factor", f) for f in factors)),
    )
    return define("CCF-group", "G", *parts, model=model_name)


@pytest.mark.parametrize(
    ("name", "factors"),
    [
        ("beta-factor", [0.2]),
        ("MGL", [0.2, 0.3]),
        ("MGL", [0.2]),
        ("alpha-factor", [0.7, 0.2, 0.1]),
        ("alpha-factor", [0.7, 0.2]),
        ("phi-factor", [0.7, 0.2, 0.1]),
    ],
)
@pytest.mark.parametrize("formula", [tag("and", A, B), tag("atleast", A, B, C, min=2)])
def test_common_cause_as_in_scram(name, factors, formula):
    text = model(
        fault_tree(formula), group(name, factors, distribution=tag("exponential", 1e-3, 99))
    )
    assert top_value(text) == like_scram(scram(text)["TOP"])


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        (group("beta-factor", [0.1, 0.2]), "Level 4 does not fit"),
        (group("beta-factor", [1.5]), "between 0 and 1"),
        (group("beta-factor", [tag("uniform-deviate", 0, 0.2)]), "random deviate is not supported"),
        (group("phi-factor", [0.5, 0.2, 0.1]), "must sum to 1"),
        (group("gamma", [0.1]), "must be one of"),
        (group("MGL", [0.1], members="A"), "two or more members"),
        (group("MGL", [0.1], members="AA"), "defines its member"),
        (group("MGL", [0.1]) + ABCD, "defines its member"),
    ],
)
def test_bad_groups(definition, cause):
    message = refusal(model(fault_tree(A), definition))
    assert "line 3" in message
    assert cause in message


def test_depth_and_width_do_not_recurse():
    chain = [define("gate", f"G{n}", tag("or", A, ref(f"G{n + 1}"))) for n in range(5000)]
    nested = "<not>" * 1500 + ref("G0") + "</not>" * 1500
    wide = events(**{f"E{n}": 1e-5 for n in range(10_000)})
    last = define("gate", "G5000", tag("or", *(ref(f"E{n}") for n in range(10_000))))
    text = model(fault_tree(nested, *chain, last), ABCD, wide)
    assert top_value(text) == pytest.approx(1 - 0.9 * (1 - 1e-5) ** 10_000)


def test_many_tops_over_one_large_tree_are_refused():
    chain = [define("gate", f"G{n}", ref(f"G{n + 1}" if n < 2999 else "A")) for n in range(3000)]
    tops = [define("gate", f"T{n}", ref("G0")) for n in range(3000)]
    text = model(fault_tree(A, *chain, *tops), ABCD)
    assert "one of them at a time" in refusal(text)
    assert top_value(text, top="T7") == pytest.approx(0.1)
