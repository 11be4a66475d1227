import math
from statistics import NormalDist

import pytest
from pytest import approx

import solver
from tests.solver.generate import bowtie, item, random_bowtie

LOGNORMAL = {"type": "lognormal", "error_factor": 3}
SIGMA = math.log(3) / NormalDist().inv_cdf(0.95)
MEDIAN_OVER_MEAN = math.exp(-(SIGMA**2) / 2)


def simulate(trials=100_000, seed=1, **keys):
    return solver.simulate(solver.parse_document(bowtie(**keys)), trials=trials, seed=seed)


def both(first, second, **keys):
    return simulate(
        events=[item("A", **first), item("B", **second)],
        threats=[item("T", frequency=1, conditions=["A", "B"])],
        **keys,
    )


@pytest.mark.parametrize(
    ("distribution", "mean", "p05", "p95"),
    [
        (LOGNORMAL, 0.1, 0.1 * MEDIAN_OVER_MEAN / 3, 0.3 * MEDIAN_OVER_MEAN),
        ({"type": "normal", "standard_deviation": 0.01}, 0.1, 0.083551, 0.116449),
        ({"type": "gamma", "shape": 1}, 0.1, -0.1 * math.log(0.95), -0.1 * math.log(0.05)),
        ({"type": "beta", "alpha": 1, "beta": 9}, 0.1, 1 - 0.95 ** (1 / 9), 1 - 0.05 ** (1 / 9)),
        ({"type": "uniform", "low": 0, "high": 0.2}, 0.1, 0.01, 0.19),
        ({"type": "triangular", "low": 0, "high": 0.5}, 0.2, 0.05, 0.4),
    ],
)
def test_each_distribution_has_its_known_mean_and_percentiles(distribution, mean, p05, p95):
    top = simulate(threats=[item("T", frequency=0.1, distribution=distribution)])["top"]
    assert top["point"] == approx(0.1)
    assert top["mean"] == approx(mean, abs=4 * top["standard_error"])
    assert (top["p05"], top["p95"]) == approx((p05, p95), rel=0.04)
    [swing] = top["tornado"]
    assert (swing["at_low"], swing["at_high"]) == approx((p05, p95), rel=0.03)
    assert sum(top["histogram"]["counts"]) + top["histogram"]["zeros"] == 100_000


def test_a_shared_parameter_is_drawn_once_per_trial():
    own = {"probability": 0.01, "distribution": LOGNORMAL}
    linked = {"probability": {"parameter": "P"}}
    parameters = [item("P", value=0.01, distribution=LOGNORMAL)]
    assert both(own, own)["top"]["mean"] == approx(1e-4, rel=0.02)
    together = both(linked, linked, parameters=parameters)
    assert together["top"]["mean"] == approx(1e-4 * math.exp(SIGMA**2), rel=0.03)
    assert together["uncertain_inputs"] == ["P"]


def test_the_members_of_a_group_share_one_draw():
    own = {"probability": 0.01, "distribution": LOGNORMAL}
    groups = [item("CC", members=["A", "B"], model="beta", factors=[0])]
    mean = both(own, own, common_causes=groups)["top"]["mean"]
    assert mean == approx(1e-4 * math.exp(SIGMA**2), rel=0.03)


def test_the_chance_of_missing_a_target():
    result = simulate(
        threats=[item("T", probability=1e-3, distribution=LOGNORMAL)],
        outcomes=[item("O", target_frequency=10 * 3e-3 * MEDIAN_OVER_MEAN), item("FREE")],
        demands_per_year=10,
    )
    chances = [outcome["spread"]["chance_above_target"] for outcome in result["outcomes"]]
    assert chances == [approx(0.05, abs=0.003), None]


def test_the_seed_decides_the_draws():
    keys = {"threats": [item("T", frequency=1, distribution=LOGNORMAL)], "trials": 100}
    assert simulate(seed=5, **keys) == simulate(seed=5, **keys)
    assert simulate(seed=5, **keys)["top"]["mean"] != simulate(seed=6, **keys)["top"]["mean"]


def test_draws_out_of_range_are_reported():
    wide = {"type": "normal", "standard_deviation": 0.1}
    result = simulate(threats=[item("T", probability=0.9, distribution=wide)])
    assert result["top"]["p95"] == 1
    [warning] = result["warnings"]
    assert warning["details"]["percent"] == approx(15.9, abs=0.5)


def test_a_value_that_is_not_known_has_no_spread():
    result = simulate(threats=[item("T", frequency=1, distribution=LOGNORMAL), item("OPEN")])
    assert result["top"] is None


@pytest.mark.parametrize("seed", range(25))
def test_the_tornado_equals_solving_with_each_number_changed(seed):
    document = solver.parse_document(random_bowtie(seed))
    items = solver.all_items(document)
    members = {code for group in document.common_causes for code in group.members}
    result = solver.simulate(document, trials=3)
    assert result["top"]["mean"] == approx(solver.solve(document)["top"]["frequency"])
    for swing in result["top"]["tornado"]:
        code = swing["code"]
        if code not in members and getattr(items[code], "failure_rate", None) is None:
            changed = solver.solve(document, overrides={code: swing["input_low"]}, cut_sets=None)
            assert swing["at_low"] == approx(changed["top"]["frequency"])


def test_progress_is_reported_and_cancel_is_obeyed():
    document = solver.parse_document(
        bowtie(threats=[item("T", frequency=1, distribution=LOGNORMAL)])
    )
    seen = []
    solver.simulate(document, trials=1_000_000, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[0] < seen[-1] == 1
    seen.clear()
    budget = solver.Budget(cancelled=lambda: bool(seen))
    with pytest.raises(solver.Cancelled):
        solver.simulate(document, trials=1_000_000, progress=seen.append, budget=budget)
    with pytest.raises(solver.DocumentError, match="from 1 to 1,000,000 trials"):
        solver.simulate(document, trials=1_000_001)
