"""Unknown numbers, warnings, overrides, safety functions and the edges of floating point."""

import json

import pytest
from pytest import approx

import solver
from tests.solver.generate import bowtie, item


def solve(overrides=None, **keys):
    result = solver.solve(solver.parse_document(bowtie(**keys)), overrides=overrides)
    json.dumps(result, allow_nan=False)
    return result


def solve_gate(events, overrides=None, common_causes=(), **gate):
    return solve(
        overrides,
        events=events,
        common_causes=list(common_causes),
        gates=[item("G", inputs=[event["code"] for event in events], **gate)],
        threats=[item("T", occurs_when="G")],
    )


def warnings(result, kind):
    return [warning for warning in result["warnings"] if warning["kind"] == kind]


def importance(target):
    return {entry["code"]: entry for entry in target["importance"]}


def test_a_bow_tie_with_no_numbers_has_cut_sets_and_no_values():
    result = solve(
        threats=[item("T1", barriers=["B"]), item("T2")],
        barriers=[item("B")],
        outcomes=[item("O")],
    )
    assert result["top"]["value"] is result["outcomes"][0]["frequency"] is None
    assert result["top"]["cut_sets"]["largest"] == [
        {"events": ["T1"], "value": None},
        {"events": ["T2"], "value": None},
    ]
    assert importance(result["top"])["T1"]["structural"] == 1
    assert importance(result["top"])["T1"]["raw"] is None
    assert warnings(result, "no_credit")[0]["codes"] == ["B"]
    assert warnings(result, "no_number")[0]["codes"] == ["T1", "T2"]


def test_a_threat_with_no_number_makes_a_frequency_unknown_and_not_lower():
    result = solve(threats=[item("T1", frequency=0.1), item("T2")], outcomes=[item("O")])
    assert result["basis"] == "frequency"
    assert [threat["value"] for threat in result["threats"]] == [approx(0.1), None]
    assert result["top"]["value"] is result["outcomes"][0]["value"] is None
    assert result["top"]["cut_sets"]["rare_event"] is None


@pytest.mark.parametrize("number", [{"frequency": 0.1}, {"probability": 0.1}])
def test_only_what_depends_on_a_missing_number_is_unknown(number):
    result = solve(
        events=[item("X")],
        threats=[item("T", **number)],
        outcomes=[item("KNOWN"), item("OPEN", conditions=["X"])],
    )
    assert [outcome["value"] for outcome in result["outcomes"]] == [approx(0.1), None]
    assert importance(result["outcomes"][0])["T"]["fussell_vesely"] == approx(1)
    assert result["outcomes"][0]["cut_sets"]["rare_event"] == approx(0.1)


def test_a_factor_without_a_probability_is_not_counted():
    barrier = item("B", pfd=0.1, degradation=[item("D")])
    result = solve(threats=[item("T", frequency=1, barriers=["B"])], barriers=[barrier])
    assert result["top"]["value"] == approx(0.1)
    assert warnings(result, "uncounted_factor")[0]["codes"] == ["D"]


def test_a_barrier_on_both_sides_counts_once():
    result = solve(
        threats=[item("T", frequency=1, barriers=["B"])],
        barriers=[item("B", pfd=0.1)],
        outcomes=[item("O", barriers=["B"])],
    )
    [warning] = warnings(result, "shared_dependency")
    assert warning["codes"] == ["B"]
    assert (warning["details"]["exact"], warning["details"]["independent"]) == approx((0.1, 0.01))


def test_barriers_on_different_threats_are_not_on_one_path():
    result = solve(
        events=[item("E", probability=0.1)],
        barriers=[item("B1", fails_when="E"), item("B2", fails_when="E")],
        threats=[
            item("T1", frequency=1, barriers=["B1"]),
            item("T2", frequency=1, barriers=["B2"]),
        ],
    )
    assert result["warnings"] == []


def test_a_common_cause_links_the_barriers_of_its_members():
    result = solve(
        events=[item("A", probability=0.01), item("B", probability=0.01)],
        common_causes=[item("CC", members=["A", "B"], model="beta", factors=[0.1])],
        barriers=[item("BA", fails_when="A"), item("BB", fails_when="B")],
        threats=[item("T", frequency=1, barriers=["BA", "BB"])],
    )
    assert warnings(result, "shared_dependency")[0]["codes"] == ["CC", "BA", "BB"]


def test_two_initiators_without_duration_are_warned_of():
    result = solve_gate([item("I", frequency=1), item("J", frequency=2)], type="priority_and")
    assert result["top"]["value"] == 0
    assert warnings(result, "coincident_initiators")[0]["codes"] == ["I", "J"]
    assert "upper bound" in warnings(result, "priority_and")[0]["message"]


def test_a_gap_and_an_overlap_do_not_hide_each_other():
    branches = [{"label": code, "when": code, "then": {"outcome": "O"}} for code in "AB"]
    result = solve(
        events=[item("A", probability=0.5), item("B", probability=0.5)],
        threats=[item("T", frequency=2)],
        outcomes=[item("O"), item("LOOSE", target_frequency=1e-6)],
        event_tree={"split": "Which", "branches": branches},
    )
    assert warnings(result, "split_gap")[0]["details"]["difference"] == approx(0.5)
    assert warnings(result, "split_overlap")[0]["details"]["difference"] == approx(0.5)
    assert warnings(result, "unreached_outcome")[0]["codes"] == ["LOOSE"]
    assert result["outcomes"][1]["required_rrf"] is None


def test_rrw_survives_where_subtraction_would_cancel():
    result = solve_gate([item("BIG", probability=0.5), item("TINY", probability=1e-30)], type="or")
    assert importance(result["top"])["BIG"]["rrw"] == approx(5e29)
    assert importance(result["top"])["TINY"]["fussell_vesely"] == approx(1e-30, rel=1e-12, abs=0)


def test_a_tiny_rate_keeps_its_digits():
    tested = item("A", failure_rate=1e-15, test_interval_hours=10)
    assert solve_gate([tested], type="or")["top"]["value"] == approx(5e-15, rel=1e-12, abs=0)


def test_setting_a_number_replaces_the_items_own():
    keys = {
        "parameters": [item("P", value=0.5)],
        "events": [item("E", probability={"parameter": "P"})],
        "barriers": [item("B", fails_when="E")],
        "threats": [item("T", frequency=1, barriers=["B"])],
    }
    for overrides, value in [
        ({"T": 4}, 2),
        ({"E": 0.1}, 0.1),
        ({"B": 0.2}, 0.2),
        ({"P": 0.3}, 0.3),
    ]:
        assert solve(overrides, **keys)["top"]["value"] == approx(value)
    with pytest.raises(solver.DocumentError, match="between 0 and 1"):
        solve({"P": 3}, **keys)


def test_a_member_set_to_a_number_keeps_its_common_cause():
    events = [item("A", probability=0.01), item("B", probability=0.01)]
    groups = [item("CC", members=["A", "B"], model="beta", factors=[0.1])]
    worse = solve_gate(events, {"B": 0.101}, groups, type="and")
    assert worse["top"]["value"] == approx(0.001 + 0.999 * 0.009 * 0.1)
    assert solve_gate(events, {"B": 0.0}, groups, type="and")["top"]["value"] == 0


def test_a_present_initiator_enables_another_threat():
    result = solve(
        {"STUCK": True},
        events=[item("STUCK", frequency=0.1, duration_hours=10)],
        threats=[item("T", frequency=2, conditions=["STUCK"])],
    )
    assert result["top"]["value"] == approx(2)


def test_channels_tested_together_are_warned_of():
    events = [item(code, failure_rate=1e-6, test_interval_hours=8760) for code in "ABC"]
    [warning] = warnings(solve_gate(events, type="vote", k=2), "tested_together")
    assert warning["details"]["factor"] == approx(4 / 3)
    assert not warnings(solve_gate(events, type="or"), "tested_together")


def test_voted_channels_reproduce_the_published_safety_function():
    table = [
        ("2oo3", 5e-7, 8e-7, 0.1, 0.1, 8, 2.36e-4),
        ("2oo3", 7.06e-9, 8.86e-7, 0.02, 0.01, 8, 6.97e-7),
        ("1oo2", 4.9e-9, 1.28e-6, 0.02, 0.01, 8, 5.34e-7),
        ("1oo2", 6.81e-9, 8.61e-7, 0.02, 0.01, 8, 6.68e-7),
        ("1oo2", 2.1e-6, 4e-7, 0.1, 0.1, 120, 1.05e-3),
    ]
    keys = ("voting", "undetected_rate", "detected_rate", "beta", "beta_detected", "repair_hours")
    events = [
        item(f"P{n}", channels={**dict(zip(keys, row, strict=False)), "test_interval_hours": 8760})
        for n, row in enumerate(table)
    ]
    result = solve(
        events=events,
        gates=[item("ANY", type="or", inputs=[event["code"] for event in events])],
        barriers=[item("SIF", fails_when="ANY")],
        threats=[item("T", frequency=1, barriers=["SIF"])],
    )
    published = [*(row[-1] for row in table), 1.29e-3]
    assert [f["pfd"] for f in result["safety_functions"]] == approx(published, rel=5e-3)
    assert [f["sil"] for f in result["safety_functions"]] == [3, 4, 4, 4, 2, 2]


@pytest.mark.parametrize(("voting", "pfd", "sil"), [("1oo1", 0.005, 2), ("2oo2", 0.01, 1)])
def test_single_channels_and_the_edge_of_a_sil_band(voting, pfd, sil):
    channels = {"voting": voting, "undetected_rate": 1e-6, "test_interval_hours": 10_000}
    [function] = solve_gate([item("A", channels=channels)], type="or")["safety_functions"]
    assert (function["pfd"], function["sil"]) == (approx(pfd), sil)


@pytest.mark.parametrize(
    ("target", "rrf", "pfd", "sil"),
    [
        (1e-5, 100, 0.01, 1),
        (2e-6, 500, 0.002, 2),
        (1e-4, 10, 0.1, 0),
        (1, 1e-3, 1, 0),
        (1e-9, 1e6, 1e-6, 5),
    ],
)
def test_an_outcome_with_a_target_says_what_it_needs(target, rrf, pfd, sil):
    result = solve(
        events=[item("A", probability=0.1), item("B", probability=0.1), item("OPEN")],
        threats=[item("T", frequency=0.1, conditions=["A", "B"])],
        outcomes=[
            item("O", target_frequency=target),
            item("UNKNOWN", target_frequency=target, conditions=["OPEN"]),
            item("FREE"),
        ],
    )
    needs, unknown, free = result["outcomes"]
    assert (needs["required_rrf"], needs["required_pfd"], needs["required_sil"]) == (rrf, pfd, sil)
    assert unknown["required_sil"] is None
    assert "required_sil" not in free
