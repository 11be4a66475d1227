import math
import random
from collections import Counter
from functools import partial

import pytest
from pytest import approx

import solver
from tests.solver.generate import random_bowtie
from tests.solver.truth_table import TruthTable

MOST_EVENTS = 13
close = partial(approx, rel=1e-9, abs=1e-13)


def enumerable(seed):
    for attempt in range(100):
        data = random_bowtie(1000 * seed + attempt)
        if len(solver.point_values(solver.parse_document(data))) <= MOST_EVENTS - 3:
            return data, TruthTable(data)
    raise AssertionError("the generator makes only large bow-ties")


def check_values(table, result, fixed):
    assert result["top"]["value"] == close(table.value(fixed=fixed))
    for threat, found in zip(table.data["threats"], result["threats"], strict=True):
        assert found["value"] == close(table.value(fixed=fixed, threats=[threat]))
    for (outcome, steps, chance), found in zip(table.paths(), result["sequences"], strict=True):
        assert found["outcome"] == outcome
        assert found["value"] == close(chance * table.value(partial(table.along, steps), fixed))
    for found in result["outcomes"]:
        assert found["value"] == close(table.value(partial(table.leads_to, found["code"]), fixed))


def check_importance(table, target, right):
    entries = {entry["code"]: entry for entry in target["importance"]}
    total = table.value(right)
    for code in {*table.names, *table.causes, *table.barriers}:
        is_initiator = table.causes.get(code, [code])[0] in table.f
        without = table.value(right, {code: False})
        certain = without if is_initiator else table.value(right, {code: True})
        if code not in entries:
            assert (without, certain) == close((total, total)), code
            continue
        entry = entries[code]
        assert entry["birnbaum"] == (None if is_initiator else close(certain - without)), code
        assert entry["rrw_infinite"] == (without == 0), code
        assert entry["rrw"] == (close(total / without) if without else None), code
        assert entry["raw"] == (close(certain / total) if total and not is_initiator else None)
        assert entry["fussell_vesely"] == (close(1 - without / total) if total else None), code


def check_cut_sets(table, target, outcome):
    expected = table.cut_sets(outcome)
    found = target["cut_sets"]
    factor = found.get("split_factor", 1)
    values = {events: factor * table.cut_set_value(events) for events in expected}
    assert found["count"] == len(expected)
    assert found["by_order"] == Counter(str(len(events)) for events in expected)
    assert found["rare_event"] == close(sum(values.values()))
    assert found["rare_event"] >= target["value"] * (1 - 1e-9) or table.initiators
    assert [c["value"] for c in found["largest"]] == close(sorted(values.values())[::-1][:5])
    for cut_set in found["largest"]:
        assert cut_set["value"] == close(values[frozenset(cut_set["events"])])
    if not table.initiators:
        none = math.prod(1 - table.cut_set_value(events) for events in expected)
        assert found["min_cut_upper_bound"] == close(factor * (1 - none))
    entries = {entry["code"]: entry for entry in target["importance"] if "structural" in entry}
    assert set(entries) == set().union(*expected)
    for code, entry in entries.items():
        holding = [events for events in expected if code in events]
        assert entry["structural"] == close(sum(1 / len(events) for events in holding))
        if target["value"]:
            share = sum(values[events] for events in holding) / target["value"]
            assert entry["cut_set_share"] == close(min(share, 1))


@pytest.mark.parametrize("seed", range(250))
def test_every_figure_equals_the_truth_table(seed):
    data, table = enumerable(seed)
    result = solver.solve(solver.parse_document(data), cut_sets=solver.CutSetOptions(limit=5))
    assert result["basis"] == ("frequency" if table.initiators else "probability")
    check_values(table, result, {})
    check_importance(table, result["top"], lambda fixed: 1.0)
    check_cut_sets(table, result["top"], None)
    for outcome in result["outcomes"]:
        check_importance(table, outcome, partial(table.leads_to, outcome["code"]))
        check_cut_sets(table, outcome, outcome["code"])


@pytest.mark.parametrize("seed", range(60))
def test_setting_items_equals_fixing_them_in_the_truth_table(seed):
    data, table = enumerable(seed)
    rng = random.Random(seed)
    # Whatever holds no initiator can be fixed without changing what the figures mean.
    codes = [event["code"] for event in data["events"] if "frequency" not in event]
    if not table.initiators:
        codes += [item["code"] for item in data["gates"] + data["barriers"]]
    fixed = {code: rng.random() < 0.5 for code in rng.sample(codes, 2) if code != "HOUSE"}
    try:
        result = solver.solve(solver.parse_document(data), overrides=fixed)
    except solver.DocumentError as error:
        assert "without an initiator" in str(error)
        assert table.top(fixed | dict.fromkeys(table.initiators, False)).any()
    else:
        check_values(table, result, fixed)
