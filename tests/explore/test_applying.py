"""A change written into a document must mean what the solver's own override means."""

import pytest

import solver
from registry.services.base.errors import Invalid
from registry.services.explore.applying import apply_changes
from registry.services.explore.changes import read_changes
from tests.registry.helpers import bowtie, example, item, parsed


def values(document, overrides=None):
    result = solver.solve(document, overrides=overrides, importance=False, cut_sets=None)
    return {"top": result["top"]["frequency"]} | {
        outcome["code"]: outcome["frequency"] for outcome in result["outcomes"]
    }


def applied(document, *changes):
    return apply_changes(document, read_changes(changes))


def with_every_model():
    channels = {"voting": "1oo2", "undetected_rate": 1e-6, "test_interval_hours": 8760, "beta": 0.1}
    uniform = {"type": "uniform", "low": 0.1, "high": 0.3}
    return bowtie(
        parameters=[
            item("P", value=0.1),
            item("Q", operation="mul", arguments=[{"parameter": "P"}, 2]),
        ],
        events=[
            item("MODE", kind="house", state=False),
            item("SIF", channels=channels),
            item("E", probability={"parameter": "Q"}),
            item("U", probability=0.2, distribution=uniform),
        ],
        gates=[item("G", type="vote", k=2, inputs=["MODE", "SIF", "E", "U"])],
        barriers=[item("B", fails_when="G", degradation=[item("D")])],
    )


@pytest.mark.parametrize("data", [example(), example("nine-events"), with_every_model()])
def test_a_written_setting_gives_the_figures_of_the_override(data):
    document, written = parsed(data), 0
    for code in solver.all_items(document):
        for value in (True, False, 0.37):
            change = {"action": "set", "code": code, "value": value}
            try:
                expected = values(document, {code: value})
            except solver.DocumentError:
                with pytest.raises(Invalid):
                    applied(document, change)
                continue
            done = applied(document, change)
            written += not done.unwritten
            assert values(done.document, done.unwritten) == pytest.approx(expected, 1e-10, 0), (
                change
            )
    assert written > 15


def test_removing_a_barrier_gives_the_figures_of_failing_it():
    document = parsed(example())
    for barrier in document.barriers:
        after = applied(document, {"action": "remove", "code": barrier.code}).document
        assert barrier.code not in solver.all_items(after)
        failed = {code: f for code, f in values(document, {barrier.code: True}).items() if f}
        assert values(after) == pytest.approx(failed, 1e-10, 0)
    without_bund = solver.all_items(
        applied(document, {"action": "remove", "code": "BUND"}).document
    )
    assert set(solver.all_items(document)) - set(without_bund) == {"BUND", "DRAIN", "ROUND", "HELD"}


def test_a_removed_barrier_that_logic_names_counts_as_failed():
    data = bowtie()
    data["threats"][0]["conditions"] = ["B"]
    after = applied(parsed(data), {"action": "remove", "code": "B"}).document
    assert values(after)["O"] == pytest.approx(0.1)


def test_a_proposed_barrier_on_either_side():
    new = {"action": "add", "name": "Válvula nueva", "pfd": 0.1}
    lines = applied(parsed(bowtie()), new | {"threats": ["T"]}, new | {"outcomes": ["O"]}).document
    assert [barrier.code for barrier in lines.barriers] == ["B", "VALVULA-NUEVA", "VALVULA-NUEVA-2"]
    assert values(lines) == pytest.approx({"top": 1e-4, "O": 1e-5})

    tank = parsed(example())
    was = values(tank)
    moved = applied(tank, new | {"outcomes": ["VCE"], "otherwise": "FIRE"}).document
    expected = was | {"VCE": was["VCE"] * 0.1, "FIRE": was["FIRE"] + was["VCE"] * 0.9}
    assert values(moved) == pytest.approx(expected)
    stopped = applied(tank, new | {"outcomes": ["FIRE"]}).document
    assert not stopped.outcomes[-1].harmful
    assert values(stopped)[stopped.outcomes[-1].code] == pytest.approx(was["FIRE"] * 0.9)


def test_an_edit_reaches_the_whole_common_cause_group():
    edit = {"action": "edit", "code": "LS-A", "field": "test_interval_hours", "value": 4380}
    beta = {"action": "edit", "code": "LS", "field": "factors.0", "value": 0.05}
    after = applied(parsed(example()), edit, beta).document
    assert [event.test_interval_hours for event in after.events[2:4]] == [4380, 4380]
    assert after.common_causes[0].factors == [0.05]


def test_a_branch_of_a_split_and_the_demand_rate_can_be_changed():
    tank, share = parsed(example()), {"action": "share", "split": "Weather", "value": 0.3}
    was, now = values(tank), values(applied(tank, share | {"branch": "Calm"}).document)
    assert now == pytest.approx(was | {"VCE": was["VCE"] * 2, "FIRE": was["FIRE"] * 0.7 / 0.85})
    with pytest.raises(Invalid, match="No split"):
        applied(tank, share | {"branch": "Foggy"})

    on_demand = parsed(bowtie(threats=[item("T", probability=0.1, barriers=["B"])]))
    demands = {"action": "edit", "code": "H", "field": "demands_per_year", "value": 12}
    assert values(applied(on_demand, demands).document)["O"] == pytest.approx(0.012)
