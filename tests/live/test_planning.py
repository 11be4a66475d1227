from datetime import timedelta

import pytest

import solver
from registry.formatting.amounts import UNKNOWN, Amount, format_amount
from registry.formatting.numbers import format_number
from tests.api.helpers import error_of
from tests.live.helpers import TANK, answer, at, explosion, impair, record, solved, top
from tests.registry.helpers import bowtie, item, revise, store

approx = pytest.approx


def pair(code="H", frequency=0.1):
    barriers = [item("A", pfd=0.01, equipment="A-1"), item("B", pfd=0.1, equipment="B-1")]
    threats = [item("T", frequency=frequency, barriers=["A", "B"])]
    return bowtie(code, barriers=barriers, threats=threats)


def plan(api, query, start=1, end=4):
    return answer(api, f"planner/?{query}&start={at(days=start)}&end={at(days=end)}")


def test_may_the_ups_go_out(api, tank, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(solver, "solve", None)
        for path in (f"planner/?equipment=UPS-1&end={at(days=1)}", "backlog/", "risk-over-time/"):
            assert api.get(path).status_code == 202
    found = plan(api, "equipment=UPS-1")
    [hazard] = found["hazards"]
    rise = 4.799753e-3 - explosion(solved())
    assert hazard["outcomes"][-1]["added_events"]["value"] == approx(rise * 72 / 8760, rel=1e-6)
    assert found["allowed_hours"]["value"] == approx(1e-5 / rise * 8760, rel=1e-6)
    assert (found["within_budget"], found["intolerable"]) == (False, True)
    assert [threat["code"] for threat in hazard["unprotected_threats"]] == ["GAUGE", "ROUTING"]
    # The alarm reads the very gauge whose sticking is the threat.
    [hazard] = plan(api, f"barrier={TANK}/TRIP")["hazards"]
    assert [threat["code"] for threat in hazard["unprotected_threats"]] == ["GAUGE"]
    assert plan(api, "equipment=LT-101")["hazards"][0]["threats_present"] == ["LT"]


def test_the_window_is_cut_where_other_work_starts_and_ends(api):
    store(pair())
    store(pair("TWIN"))
    assert plan(api, "equipment=A-1")["hazards"][0]["unprotected_threats"] == []
    other = impair(api, "B-1", starts_at=at(days=2), expected_end=at(days=3))
    api.call("PUT", "risk-budgets/main/", {"limits": {"high": 1e-3}})
    found = plan(api, "equipment=A-1")
    alone, both = 0.1 * 0.99 * 0.1 / 365, 0.1 * 0.99 / 365
    hazard = found["hazards"][0]
    assert [period["impairments"] for period in hazard["periods"]] == [[], [other], []]
    assert hazard["added_top_events"]["value"] == approx(2 * alone + both)
    assert hazard["unprotected_threats"] == [{"code": "T", "name": "Name of T", "already": False}]
    days = 1 + (1e-3 / 2 - both) / alone
    assert (found["within_budget"], found["allowed_hours"]["value"]) == (True, approx(24 * days))
    assert (found["impairments"], found["assumed_restored"]) == ([other], [other])
    booked = plan(api, "equipment=B-1", 2, 3)
    assert (booked["already_booked"], booked["budget"][1]["added_events"]["value"]) == ([other], 0)
    assert plan(api, f"equipment=B-1&instead_of={other}", 2, 3)["budget"][1]["added_events"][
        "value"
    ]


def test_an_overrun_is_not_assumed_to_end(api):
    store(pair())
    late = impair(api, "B-1", starts_at=at(days=-2), expected_end=at(days=-1))
    assert plan(api, "equipment=A-1")["impairments"] == [late]


def test_what_is_not_known_stays_so_in_every_sum(api):
    store(pair())
    store(pair("BLANK") | {"threats": [item("T", barriers=["A"])]})
    found = plan(api, "equipment=A-1", 1, 2)
    added = found["budget"][1]["added_events"]
    assert added == {"value": None, "lower": approx(0.0099 / 365), "upper": None}
    assert (found["within_budget"], found["allowed_hours"]["value"]) == (None, None)
    assert plan(api, "equipment=A-1", 1, 30)["within_budget"] is False
    assert answer(api, "risk-over-time/")["steps"][0]["top_frequency"]["upper"] is None
    assert answer(api, "backlog/")["protect"][0]["weighted_events"]["upper"] is None
    shown = (Amount(1, 1), Amount(1.18, 1.21), Amount(1.29, 1.29) + UNKNOWN, UNKNOWN)
    texts = [format_amount(amount, format_number, brief=True) for amount in shown]
    assert texts == ["1", "at most 1.3", "at least 1.2", "not known"]


def test_bad_questions(api):
    store(pair())
    for query, path in (
        (f"planner/?end={at(days=1)}", "equipment"),
        ("planner/?equipment=A-1", "end"),
        (f"planner/?equipment=A-1&end={at(days=-1)}", "end"),
        (f"planner/?equipment=A-1&end={at(days=400)}", "end"),
        (f"planner/?equipment=A-1&end={at(days=1)}&from=now", "from"),
        ("risk-over-time/?days=0", "days"),
        (f"risk-over-time/?start={at(days=1)}", "start"),
    ):
        assert error_of(api.get(query))[::2] == (400, path), query
    for limits in ({"huge": 1}, {"high": 0}):
        assert api.call("PUT", "risk-budgets/main/", {"limits": limits}).status_code == 400


def test_the_backlog_ranks_by_what_the_work_removes(api, tank):
    assert answer(api, "backlog/")["work"] == []
    record(api, "LSHH-101A", True, 500)
    impair(api, "P-901")
    impair(api, "XV-101")
    found = answer(api, "backlog/")
    assert [(line["task"], line["equipment"]) for line in found["work"]] == [
        ("restore", "XV-101"),
        ("restore", "P-901"),
        ("test", "LSHH-101A"),
    ]
    hidden = found["work"][2]
    assert (hidden["weighted_events"]["value"], hidden["weighted_events_alone"]["value"] > 0) == (
        0,
        True,
    )
    protect = {line["equipment"] or line["barrier"]: line for line in found["protect"]}
    assert protect.keys().isdisjoint(["XV-101", "TRIP", "FOAM", "GD-101"])
    for name, code in (("UPS-1", "UPS"), ("ALARM", "ALARM"), ("LT-101", "LT")):
        lost = solved(XV=True, PUMP=True, **{code: True})["top"]["frequency"]
        assert protect[name]["top_events"]["value"] == approx(lost - top(api))
    assert protect["ALARM"]["raw"] == approx(0.08 / top(api), rel=1e-3)


def test_risk_over_time_follows_late_entries_and_revisions(api, clock):
    store(pair())
    store(bowtie("STEADY"))
    clock.shift(timedelta(days=10))
    revise(pair(frequency=0.2))
    clock.shift(timedelta(days=10))
    assert len(answer(api, "hazards/H/risk-over-time/")["steps"]) == 2
    first = impair(api, "A-1", starts_at=at(days=2), restored_at=at(days=6))
    second = impair(api, "B-1", starts_at=at(days=4), restored_at=at(days=12))
    wrong = impair(api, "B-1", starts_at=at(days=15))
    api.post(f"impairments/{wrong}/cancel/", {"reason": "Wrong tag"})
    found = answer(api, "hazards/H/risk-over-time/")
    expected = [1e-4, 1e-2, 0.1, 1e-3, 2e-3, 2e-4]
    assert [step["top_frequency"]["value"] for step in found["steps"]] == approx(expected)
    assert [(c["change"], c["impairment"]) for s in found["steps"] for c in s["causes"]] == [
        ("impaired", first),
        ("impaired", second),
        ("restored", first),
        ("revised", None),
        ("restored", second),
    ]
    added = (2 * 0.0099 + 2 * 0.0999 + 4 * 9e-4 + 2 * 18e-4) / 365
    assert found["added_top_events"]["value"] == approx(added)
    assert found["added_harm"] == [
        {"severity": "high", "added_events": found["added_top_events"], "at_least": False}
    ]
    steps = answer(api, "risk-over-time/")["steps"]
    assert [s["top_frequency"]["value"] - 1e-3 for s in steps] == approx(expected)
    assert [step["classes"]["intolerable"] for step in steps] == [0, 1, 1, 0, 1, 0]


def test_risk_over_time_shows_a_late_test(api, tank):
    record(api, "XV-101", True, 250)
    record(api, "XV-101", True, 10)
    steps = answer(api, "risk-over-time/")["steps"]
    changes = [cause["change"] for step in steps for cause in step["causes"]]
    assert list(dict.fromkeys(changes)) == ["overdue", "more_overdue", "tested"]
    assert (steps[1]["at"], steps[-1]["at"]) == tuple(
        at(days=days).replace("Z", "+00:00") for days in (-67.5, -10)
    )
    assert steps[0]["top_frequency"] == steps[-1]["top_frequency"] != steps[-2]["top_frequency"]
