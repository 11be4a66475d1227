import json

import pytest
from pytest import approx

import solver
from tests.solver.matching import assert_matches
from tests.support.examples import WORKED_EXAMPLES, expected_result
from tests.support.needs import ROOT

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.json"))


def solve(name, **options):
    [document] = solver.read_files([ROOT / "examples" / f"{name}.json"])
    return solver.solve(document, **options)


def by_code(entries):
    return {entry["code"]: entry for entry in entries}


def explosion(**options):
    return by_code(solve("tank-overfill", **options)["outcomes"])["VCE"]


@pytest.mark.parametrize("path", WORKED_EXAMPLES, ids=lambda path: path.stem)
def test_every_worked_example_matches(path):
    assert_matches(solve(path.stem), expected_result(path))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_document_comes_back_as_it_was_given(name):
    data = json.loads((ROOT / "examples" / f"{name}.json").read_text())
    assert solver.parse_document(data).to_data() == data


@pytest.mark.parametrize(
    ("name", "overrides", "published_sum"),
    [
        ("reactor-burst", {}, 2.03e-5),
        ("drinking-water-initial", {}, 3.1e-5),
        ("drinking-water-initial", {"HOT": True}, 1e-2),
        ("drinking-water-improved", {}, 6.2685e-10),
        ("drinking-water-improved", {"HOT": True}, 2.0221e-7),
        ("nine-events", {}, 4.025e-3),
    ],
)
def test_the_rare_event_sum_is_the_published_hand_calculation(name, overrides, published_sum):
    top = solve(name, overrides=overrides)["top"]
    assert top["cut_sets"]["rare_event"] == approx(published_sum, rel=3e-3)
    assert top["value"] <= top["cut_sets"]["min_cut_upper_bound"] * (1 + 1e-12)
    assert top["cut_sets"]["min_cut_upper_bound"] <= top["cut_sets"]["rare_event"] * (1 + 1e-12)


def test_cut_set_shares_are_the_published_importance():
    entries = by_code(solve("reactor-burst")["top"]["importance"])
    shares = [entries[f"E{n}"]["cut_set_share"] for n in range(1, 7)]
    assert shares == approx([0.5297, 0.0504, 0.4414, 0.5549, 0.4162, 1], abs=1e-4)


def test_structural_importance_is_the_published_one():
    entries = by_code(solve("nine-events")["top"]["importance"])
    structural = [entries[f"E{n}"]["structural"] for n in range(1, 10)]
    assert structural == [1, 1, 0.5, 0.5, 0.25, 0.25, 0.5, 0.5, 0.5]


@pytest.mark.parametrize(
    ("failed", "frequency"), [("TRIP", 1.403756e-4), ("XV", 1.403756e-4), ("UPS", 4.799753e-3)]
)
def test_failing_an_item_moves_the_risk(failed, frequency):
    assert explosion(overrides={failed: True})["frequency"] == approx(frequency, rel=1e-6)


def test_the_figure_from_assuming_independence_is_given():
    assert explosion()["independent_value"] == approx(3.8e-7, rel=0.01)
    shared_ups = next(w for w in solve("tank-overfill")["warnings"] if "UPS" in w["codes"])
    assert shared_ups["kind"] == "shared_dependency"
    assert shared_ups["codes"] == ["UPS", "ALARM", "TRIP", "FOAM"]
    assert "3.78e-07 for VCE" in shared_ups["message"]


def test_independent_barriers_get_no_warning():
    assert solve("drying-tunnel")["warnings"] == []


def test_inherent_risk_has_every_barrier_failed():
    both_threats = 0.1 * 0.3 + 0.05 * (1 - 0.3 * 0.1 * 24 / 8760)
    assert explosion(inherent=True)["frequency"] == approx(both_threats * 0.4 * 0.15)


def test_a_present_initiator_fails_its_barrier_and_keeps_its_frequency():
    result = solve("tank-overfill", overrides={"LT": True})
    assert result["threats_present"] == ["LT"]
    assert "threat_present" in {warning["kind"] for warning in result["warnings"]}
    without_alarm = solve("tank-overfill", overrides={"ALARM": True})
    assert result["top"]["value"] == approx(without_alarm["top"]["value"], rel=1e-12)
