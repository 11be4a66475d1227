from datetime import timedelta
from itertools import permutations

import pytest

from registry.models.live import Impairment
from registry.services.core.state.overdue import hours_between, read_clock
from registry.services.jobs.runner import drain
from registry.services.live.confidence import binomial_interval, poisson_interval
from tests.live.helpers import NOW, TANK, impair, logged, record, solved, top, unavailability
from tests.registry.helpers import bowtie, example, item, store

approx = pytest.approx


def valve(code="H", **keys):
    keys = {"failure_rate": 1e-5, "test_interval_hours": 2400} | keys
    return bowtie(code, events=[item("V", **keys)], barriers=[item("B", fails_when="V")])


def due(api, query=""):
    return api.get(f"test-schedule/?{query}").json()["results"]


def test_results_give_the_same_impairments_in_any_order(api):
    results = ((False, 30), (True, 20), (False, 10))
    orders = list(permutations(results))
    store(bowtie(events=[item(f"E{n}", equipment=f"T{n}") for n in range(len(orders))]))
    for number, order in enumerate(orders):
        for passed, days_ago in order:
            record(api, f"T{number}", passed, days_ago)
        rows = Impairment.objects.filter(equipment__tag=f"T{number}")
        days = [[t and (NOW - t).days for t in (r.starts_at, r.restored_at)] for r in rows]
        assert days == [[10, None], [30, 20]], order


def test_what_closes_a_failure_and_what_voiding_undoes(api):
    store(valve(equipment="V-1"))
    failure = record(api, "V-1", False, 5)
    record(api, "V-1", True, 5)
    record(api, "V-1", True, 4, kind="inspection")
    assert top(api, "H") == approx(0.1)
    passed = record(api, "V-1", True, 3)
    assert top(api, "H") == approx(0.1 * unavailability(1e-5, 2400))
    api.post(f"proof-tests/{passed}/void/", {"reason": "Wrong valve"})
    assert top(api, "H") == approx(0.1)
    bypass = impair(api, "V-1", kind="bypassed")
    api.post(f"proof-tests/{failure}/void/", {"reason": "Wrong valve"})
    record(api, "V-1", True)
    assert api.listed("impairments/?status=active", "id") == [bypass]


def test_an_overdue_test_counts_the_time_elapsed(api, clock):
    store(valve(equipment="V-1"))
    assert [(row["status"], row["due_at"]) for row in due(api)] == [("no_record", None)]
    record(api, "V-1", True, 99)
    designed = top(api, "H")
    assert due(api, "status=on_time")
    clock.shift(timedelta(days=101))
    assert api.get("hazards/H/result/").status_code == 202
    exact = 0.1 * unavailability(1e-5, 4800)
    assert exact <= top(api, "H") <= exact * 1.05
    assert due(api, "status=overdue")[0]["barriers"] == ["B"]
    assert api.get("barriers/").json()["results"][0]["current"]["test_overdue"]
    clock.shift(timedelta(hours=1))
    assert (api.get("hazards/H/result/").status_code, drain()) == (200, 0)
    clock.shift(timedelta(days=30))
    assert top(api, "H") > exact * 1.1
    assert logged("test.") == ["recorded", "overdue"]
    record(api, "V-1", True, -131)
    assert top(api, "H") == designed


def test_the_steps_err_upward_by_little_and_are_few():
    for interval in (0.01, 24, 8760):
        moment, steps = NOW + timedelta(hours=interval), 0
        while (elapsed := hours_between(NOW, moment)) < 10 * max(interval, 1):
            clock = read_clock(interval, NOW, moment)
            assert elapsed < clock.counted_hours <= elapsed * 1.05 + 2
            assert hours_between(NOW, clock.changes_at) == clock.counted_hours
            moment, steps = clock.changes_at, steps + 1
        assert steps <= 48
    assert read_clock(1e300, NOW, NOW).counted_hours is None


def test_common_causes_grow_only_when_no_member_was_tested(api, tank):
    record(api, "LSHH-101A", True, 730)
    recent = record(api, "LSHH-101B", True, 10)
    [hours] = [row["counted_hours"] for row in due(api, "status=overdue")]
    assert top(api) == approx(solved(LS_A=unavailability(2e-6, hours))["top"]["frequency"])
    api.post(f"proof-tests/{recent}/void/", {"reason": "Typo"})
    record(api, "LSHH-101B", True, 730)
    late = example()
    for event in late["events"][2:4]:
        event["test_interval_hours"] = hours
    assert top(api) == approx(solved(late)["top"]["frequency"])


def test_a_barriers_test_covers_the_events_of_its_logic(api, tank):
    store(valve())
    store(valve("OTHER", equipment="XV-101"))
    record(api, None, True, 200, barrier="TRIP", hazard=TANK)
    record(api, None, True, 200, barrier="B", hazard="H")
    assert {(row["hazard"], row["event"]): row["status"] for row in due(api)} == {
        (TANK, "LS-A"): "on_time",
        (TANK, "LS-B"): "on_time",
        (TANK, "XV"): "overdue",
        ("OTHER", "V"): "overdue",
        ("H", "V"): "overdue",
    }


def test_intervals_match_the_tables():
    # Halves of chi-square quantiles: 5 % with 2k degrees of freedom, 95 % with 2k + 2.
    for count, limits in ((0, (0, 5.991)), (1, (0.1026, 9.488)), (10, (10.851, 33.924))):
        assert [2 * limit for limit in poisson_interval(count)] == approx(limits, rel=3e-4)
    assert binomial_interval(5, 10, 0.95) == approx((0.187086, 0.812914), abs=1e-6)
    assert binomial_interval(0, 20) == approx((0, 1 - 0.05 ** (1 / 20)))
    assert binomial_interval(20, 20) == approx((0.05 ** (1 / 20), 1))


def test_the_record_can_contradict_an_assumption(api):
    store(valve(equipment="V-1"))
    store(valve("GLOOMY", equipment="V-1", failure_rate=2e-4))
    store(valve("DIRE", equipment="V-1", failure_rate=1e-3))
    store(bowtie("PLAIN"))
    for days_ago in (400, -300, 290, -190, -185, 180, 80):
        record(api, "V-1", days_ago > 0, abs(days_ago))
    record(api, None, True, barrier="B", hazard="PLAIN")
    worn, barrier = api.get("failure-rates/").json()["results"]
    # Time spent failed is no exposure, and the second look at one failure is no second failure.
    assert (worn["per_hour"]["failures"], worn["per_hour"]["exposure"]) == (2, 300 * 24)
    assert worn["per_hour"]["lower"] == approx(0.7107 / 2 / 7200, rel=1e-3)
    assert [(one["hazards"], one["finding"]) for one in worn["assumptions"]] == [
        (["H"], "optimistic"),
        (["GLOOMY"], "consistent"),
        (["DIRE"], "pessimistic"),
    ]
    assert (worn["contradicted"], barrier["contradicted"]) == (True, False)
    assert (barrier["assumptions"][0]["assumed"], barrier["per_hour"]) == (0.01, None)
    assert barrier["per_demand"]["upper"] == approx(0.95)
