import copy
import random

import pytest

import solver
from registry.matrix import default_matrix
from registry.services.editor.merging import merge
from registry.services.editor.trees import exclusive_tree, overlapping_tree
from tests.registry.helpers import bowtie, example, item


def three():
    return example(), example(), example()


def test_changes_to_different_things_merge():
    base, mine, theirs = three()
    mine["events"][2]["failure_rate"] = 1e-6
    theirs["events"][2]["test_interval_hours"] = 100
    mine["threats"][0]["barriers"] = ["TRIP", "ALARM"]
    theirs["threats"][0]["barriers"] = ["ALARM", "TRIP", "ROUND"]
    mine["outcomes"][0]["severity"]["people"] = "low"
    theirs["outcomes"][0]["severity"]["assets"] = "high"
    mine["barriers"][3]["degradation"][0]["probability"] = 0.3
    theirs["barriers"][3]["degradation"].append(item("RUST"))
    mine["event_tree"]["works"]["fails"] = {"outcome": "FIRE"}
    theirs["event_tree"]["fails"]["no"] = {"outcome": "GROUND"}
    merged, clashes = merge(base, mine, theirs, {})
    assert clashes == []
    assert merged["events"][2] == mine["events"][2] | {"test_interval_hours": 100}
    assert merged["threats"][0]["barriers"] == ["TRIP", "ROUND", "ALARM"]
    assert merged["outcomes"][0]["severity"] == {"assets": "high", "people": "low"}
    assert [f.get("probability") for f in merged["barriers"][3]["degradation"]] == [0.3, None]
    assert merged["event_tree"]["works"] == mine["event_tree"]["works"]
    assert merged["event_tree"]["fails"] == theirs["event_tree"]["fails"]


def test_each_clash_can_go_either_way():
    base, mine, theirs = three()
    mine["barriers"][4]["fails_when"] = "OP"
    del mine["barriers"][4]["pfd"]
    theirs["barriers"][4]["pfd"] = 0.5
    mine["threats"][1]["frequency"] = 9
    del theirs["threats"][1]
    mine["event_tree"]["works"], theirs["event_tree"]["works"] = (
        {"outcome": "HELD"},
        {"outcome": "FIRE"},
    )
    merged, clashes = merge(base, mine, theirs, {})
    assert [clash.code for clash in clashes] == ["ROUND", "ROUTING", ""]
    assert merged == mine
    assert merge(base, mine, theirs, {clash.key: "theirs" for clash in clashes})[0] == theirs


def test_an_item_that_one_removed_and_the_other_began_to_use_stays_with_its_common_cause():
    base, mine, theirs = three()
    theirs["gates"][2]["inputs"].remove("G-LS")
    del theirs["gates"][1], theirs["events"][2:4], theirs["common_causes"]
    mine["gates"][3]["inputs"].append("LS-A")
    merged = solver.parse_document(merge(base, mine, theirs, {})[0])
    assert merged.common_causes[0].members == ["LS-A", "LS-B"]
    assert "G-LS" not in [gate.code for gate in merged.gates]


def values(data):
    result = solver.solve(solver.parse_document(data), importance=False, cut_sets=None)
    return {outcome["code"]: outcome["value"] for outcome in result["outcomes"]}


def test_a_tree_keeps_each_value_or_names_the_outcomes_that_fall():
    fell = 0
    for seed in range(25):
        chance = random.Random(seed)
        data = bowtie(
            events=[item(code, probability=chance.random()) for code in "XYZ"],
            barriers=[item("B", fails_when="X"), item("M", pfd=0.3), item("N", fails_when="Y")],
            outcomes=[
                item(
                    f"O{number}",
                    conditions=chance.sample("XYZ", chance.randrange(3)),
                    barriers=chance.sample("MN", chance.randrange(3)),
                    severity={"people": chance.choice(["low", "high"])},
                )
                for number in range(chance.randint(1, 4))
            ],
        )
        untouched, before = copy.deepcopy(data), values(data)
        kept = values(overlapping_tree(data))
        assert {code: kept[code] for code in before} == pytest.approx(before)
        tree, losses = exclusive_tree(data, default_matrix())
        after = values(tree)
        changed = {code for code in before if after[code] != pytest.approx(before[code])}
        assert changed <= losses.keys() < before.keys()
        assert data == untouched
        fell += len(changed)
    assert fell
