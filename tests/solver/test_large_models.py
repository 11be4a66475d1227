"""The benchmark trees, deep and wide models, and what happens past the budget."""

import csv
import json
import math
import random
from functools import cache, reduce
from operator import and_, or_

import pytest
from oxidd.bcdd import BCDDManager
from pytest import approx

import solver
from benchmarks.models import benchmark_bowtie, chain, wide_gate
from solver.engine import builder, portfolio
from tests.solver.generate import bowtie, item, random_bowtie
from tests.solver.matching import assert_matches
from tests.support.needs import SHARED, shared

REFERENCE = SHARED / "aralia" / "expected.csv"
ARALIA = list(csv.DictReader(REFERENCE.read_text().splitlines())) if REFERENCE.exists() else [{}]


@cache
def aralia(name):
    [document] = solver.read_files([shared("aralia") / f"{name}.xml"])
    return document


def solve(data, **options):
    return solver.solve(solver.parse_document(data), **options)


def figures(result):
    return [result["top"], *result["threats"], *result["sequences"], *result["outcomes"]]


@pytest.mark.parametrize("row", ARALIA, ids=lambda row: row.get("tree"))
def test_aralia_probability_and_cut_set_count(row):
    top = solver.solve(aralia(row.get("tree")))["top"]
    assert top["value"] == approx(float(row["top_probability"]), rel=1e-10, abs=0)
    assert top["cut_sets"]["count"] == int(row["minimal_cut_sets"])
    assert len(top["cut_sets"]["largest"]) == 100
    # Each set gives 1/order to each of its events, so these sum to the number of sets.
    total = sum(entry.get("structural", 0) for entry in top["importance"])
    assert total == approx(top["cut_sets"]["count"], rel=1e-9)


@pytest.mark.parametrize("name", ["baobab1", "das9601", "edf9202", "elf9601", "isp9602"])
def test_aralia_importance_equals_solving_with_the_event_set(name):
    document = aralia(name)
    top = solver.solve(document, cut_sets=None)["top"]
    for entry in random.Random(0).sample(top["importance"], 3):
        certain, without = (
            solver.solve(document, overrides={entry["code"]: state}, cut_sets=None)["top"]["value"]
            for state in (True, False)
        )
        assert entry["raw"] == approx(certain / top["value"], rel=1e-10)
        assert entry["rrw"] == approx(top["value"] / without, rel=1e-10)


def tangled_tree(seed):
    """Too large to enumerate, with much sharing and some negation. Every event has p = 1/2."""
    rng = random.Random(seed)
    events = [item(f"E{n}", probability=0.5) for n in range(40)]
    codes, gates = [event["code"] for event in events], []
    for n in range(90):
        kind = rng.choice(["and", "or"] * 5 + ["not"])
        inputs = rng.sample(codes[-25:] + rng.sample(codes, 10), 1 if kind == "not" else 3)
        gates.append(item(f"G{n}", type=kind, inputs=inputs))
        codes.append(f"G{n}")
    threats = [item(f"T{n}", occurs_when=f"G{89 - n}") for n in range(8)]
    return bowtie(events=events, gates=gates, threats=threats)


@pytest.fixture
def hard_way(monkeypatch):
    """Sends small models through simplification, the race of orders and garbage collection."""
    monkeypatch.setattr(portfolio, "attempt", lambda *arguments: None)
    monkeypatch.setattr(portfolio, "first_steps", lambda circuit: 4)
    monkeypatch.setattr(builder, "_FIRST_TIDY", 64)


@pytest.mark.parametrize("seed", range(30))
def test_another_bdd_package_agrees(seed, hard_way):
    data = tangled_tree(seed)
    manager = BCDDManager(1 << 20, 1 << 14, 1)
    functions = {f"E{n}": manager.var(n) for n in manager.add_vars(40)}
    for gate in data["gates"]:
        inputs = [functions[code] for code in gate["inputs"]]
        joined = reduce(or_ if gate["type"] == "or" else and_, inputs)
        functions[gate["code"]] = ~joined if gate["type"] == "not" else joined
    expected = [functions[t["occurs_when"]].sat_count(40) / 2**40 for t in data["threats"]]
    result = solve(data, cut_sets=None)
    assert [threat["value"] for threat in result["threats"]] == approx(expected, rel=1e-12)


def test_simplification_changes_no_result(request):
    models = [random_bowtie(seed) for seed in range(150)]
    direct = [solve(data) for data in models]
    request.getfixturevalue("hard_way")
    for data, expected in zip(models, direct, strict=True):
        result = solve(data)
        assert [f["value"] for f in figures(result)] == approx(
            [f["value"] for f in figures(expected)]
        )
        assert result["top"]["cut_sets"]["by_order"] == expected["top"]["cut_sets"]["by_order"]


@pytest.mark.parametrize("name", ["pwr-isl-rhr-hl", "pwr-lloca", "pwr-lssb"])
def test_the_pwr_event_trees(name):
    folder = shared("open-psa")
    expected = json.loads((folder / "expected.json").read_text())[name]
    [document] = solver.read_files([folder / f"{name}.xml"])
    assert_matches(solver.solve(document), expected, 1e-5)


@pytest.mark.parametrize("linked", [False, True])
def test_a_chain_of_5000_gates(linked):
    top = solve(chain(5000, shared=linked))["top"]
    assert top["value"] == approx(solve(chain(20, shared=linked))["top"]["value"], rel=1e-12)
    assert top["cut_sets"]["count"] >= 2


def test_gates_of_10000_inputs():
    none, one = (1 - 1e-4) ** 10_000, (1 - 1e-4) ** 9_999
    assert solve(wide_gate(10_000, type="or"))["top"]["value"] == approx(1 - none)
    top = solve(wide_gate(10_000, type="vote", k=2))["top"]
    assert top["value"] == approx(1 - none - one)
    assert top["cut_sets"]["count"] == math.comb(10_000, 2)


def test_counts_beyond_64_bits_are_exact():
    assert solve(wide_gate(200, type="vote", k=70))["top"]["cut_sets"]["by_order"] == {
        "70": math.comb(200, 70)
    }


@pytest.mark.parametrize(
    ("options", "listed"),
    [({"limit": 7}, 7), ({"max_order": 2}, 12), ({"min_value": 5e-5}, 12), ({"limit": 0}, 0)],
)
def test_limits_cut_the_list_and_nothing_else(options, listed):
    whole = solver.solve(aralia("chinese"))["top"]
    cut = solver.solve(aralia("chinese"), cut_sets=solver.CutSetOptions(**options))["top"]
    assert len(cut["cut_sets"].pop("largest")) == listed
    del whole["cut_sets"]["largest"]
    assert cut == whole


@pytest.mark.parametrize("nodes", [1, 300])
def test_bounds_hold_the_exact_value(nodes):
    bounded = 0
    for data in [*map(tangled_tree, range(8)), *map(random_bowtie, range(40)), benchmark_bowtie()]:
        exact = solve(data, cut_sets=None, importance=False)
        result = solve(data, budget=solver.Budget(nodes=nodes), cut_sets=None, importance=False)
        assert result["exact"] != any(warning["kind"] == "bounds" for warning in result["warnings"])
        for found, true in zip(figures(result), figures(exact), strict=True):
            if "bounds" in found:
                bounded += 1
                assert found["value"] is None
                assert not result["exact"]
                assert found["bounds"]["lower"] <= true["value"] <= found["bounds"]["upper"]
            else:
                assert found["value"] == approx(true["value"], rel=1e-9, abs=0)
    assert bounded > 20


def test_bounds_on_a_benchmark_tree_are_useful():
    top = solver.solve(aralia("das9701"), budget=solver.Budget(nodes=500_000))["top"]
    assert top["value"] is top["frequency"] is None
    assert top["frequency_bounds"] == top["bounds"]
    assert 0.06 < top["bounds"]["lower"] <= 7.446942999450e-02 <= top["bounds"]["upper"] < 0.09


def test_with_no_time_there_are_still_bounds():
    top = solver.solve(aralia("baobab1"), budget=solver.Budget(seconds=0))["top"]
    assert top["bounds"]["lower"] <= 1.017080778384e-04 <= top["bounds"]["upper"] <= 1


@pytest.mark.parametrize(
    ("limit", "words"), [({"nodes": 2000}, "2,000 nodes"), ({"seconds": 0}, "0 seconds")]
)
def test_without_bounds_the_budget_ends_in_a_message(limit, words):
    with pytest.raises(solver.BudgetExceeded, match=f"too large .* {words}"):
        solve(benchmark_bowtie(), budget=solver.Budget(bounds=False, **limit))
