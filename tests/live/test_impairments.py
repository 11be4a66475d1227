from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

import solver
from registry.models import Job, Site
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards
from registry.services.jobs.runner import drain
from registry.services.live import clock as live_clock
from registry.services.live.status import diagram_states
from tests.api.helpers import client_of, error_of
from tests.live.helpers import TANK, at, explosion, impair, logged, result, solved, top
from tests.registry.helpers import bowtie, example, fetch, item, member, other_site, revise, store

approx = pytest.approx


def test_the_ups_goes_out_and_comes_back(api, tank):
    assert explosion(result(api)) == approx(2.4868e-5, rel=1e-4)
    opened = api.post("impairments/", {"equipment": " ups-1", "reason": "Battery change"})
    assert opened.status_code == 201
    assert api.get(f"hazards/{TANK}/result/").status_code == 202
    assert api.get(f"hazards/{TANK}/result/?state=design").status_code == 200
    now = result(api)
    assert (explosion(now), now["risk_class"]) == (approx(4.799753e-3, rel=1e-6), "intolerable")
    assert diagram_states(tank) == dict.fromkeys(["UPS", "ALARM", "TRIP", "FOAM"], "impaired")
    assert api.get(f"hazards/{TANK}/").json()["impairments"] == [opened.json()["id"]]
    for _twice in range(2):
        assert api.post(f"impairments/{opened.json()['id']}/restore/").status_code == 200
    assert explosion(api.get(f"hazards/{TANK}/result/").json()) == approx(2.4868e-5, rel=1e-4)
    assert logged("impairment.") == ["opened", "started", "decision_required", "restored"]
    assert logged("hazard.")[1:] == ["impaired", "reclassed", "impairment_ended", "reclassed"]


def test_an_impaired_initiator_marks_the_hazard(api, tank):
    impair(api, "LT-101")
    assert result(api)["threats_present"] == ["LT"]
    assert top(api) == approx(solved(LT=True)["top"]["frequency"])
    assert api.get(f"hazards/{TANK}/").json()["threat_present"]


def test_a_shared_barrier_is_impaired_in_every_hazard_and_an_own_one_in_one(api):
    for code, shared in (("A", True), ("C", True), ("D", False), ("E", False)):
        store(bowtie(code, shared=shared))
    impair(api, barrier="B", hazard="A")
    impair(api, barrier="B", hazard="D")
    store(bowtie("LATER", shared=True))
    assert [top(api, code) for code in (*"ACDE", "LATER")] == approx([0.1, 0.1, 0.1, 0.001, 0.1])
    states = [row["current"]["state"] for row in api.get("barriers/").json()["results"]]
    assert states == ["impaired", "impaired", "in_service"]


def test_overlaps_take_the_worst_and_degrading_never_helps(api):
    store(bowtie())
    target = {"barrier": "B", "hazard": "H"}
    impair(api, pfd=0.001, **target)
    assert top(api, "H") == approx(0.1 * 0.01)
    impair(api, pfd=0.5, **target)
    impair(api, pfd=0.2, **target)
    out = impair(api, kind="bypassed", **target)
    assert top(api, "H") == approx(0.1)
    api.post(f"impairments/{out}/restore/")
    assert top(api, "H") == approx(0.1 * 0.5)


def test_a_degraded_barrier_keeps_its_logic(api, tank):
    def trip():
        return next(one["value"] for one in result(api)["barriers"] if one["code"] == "TRIP")

    designed = trip()
    impair(api, barrier="TRIP", hazard=TANK, pfd=0.1)
    assert trip() == approx(1 - 0.9 * (1 - designed))
    assert diagram_states(tank) == {"TRIP": "degraded"}
    impair(api, "UPS-1")
    assert trip() == 1


def test_a_planned_start_withdraws_the_figure_without_any_schedule(api, tank, clock):
    planned = impair(api, "UPS-1", starts_at=at(hours=1), expected_end=at(hours=2))
    assert api.get(f"hazards/{TANK}/result/").status_code == 200
    clock.shift(timedelta(hours=1))
    assert api.get("hazards/").json()["results"][0]["solve_status"] == "pending"
    assert result(api)["risk_class"] == "intolerable"
    clock.shift(timedelta(hours=2))
    for _twice in range(2):
        live_clock.keep_time()
    assert logged("impairment.") == ["opened", "started", "decision_required", "overran"]
    assert api.listed("impairments/?overrun=true", "id") == [planned]
    assert result(api)["risk_class"] == "intolerable"
    api.call("PATCH", f"impairments/{planned}/", {"expected_end": at(days=1)})
    assert api.listed("impairments/?overrun=true", "id") == []


def test_what_is_over_or_cancelled_does_not_count(api, tank, clock):
    impair(api, "UPS-1", starts_at=at(days=-3), restored_at=at(days=-2))
    planned = impair(api, "UPS-1", starts_at=at(days=1))
    assert api.post(f"impairments/{planned}/restore/").status_code == 409
    assert api.post(f"impairments/{planned}/cancel/").json()["status"] == "cancelled"
    clock.shift(timedelta(days=2))
    assert api.get(f"hazards/{TANK}/result/").json()["risk_class"] == "tolerable"


def test_an_intolerable_risk_waits_for_a_manager_and_counts_meanwhile(api, tank, clock):
    manager, engineer = (client_of(member(role)) for role in ("safety_manager", "engineer"))
    pk = impair(api, "UPS-1", expected_end=at(days=1))
    path, decision = f"impairments/{pk}/decide/", {"verdict": "restrict", "reason": "No filling"}
    drain()

    def waiting():
        return api.listed("impairments/?needs_decision=true", "id") == [pk]

    assert waiting()
    assert engineer.post(path, decision).status_code == 403
    assert manager.post(path, decision).json()["decisions"][0]["hazards"] == [TANK]
    assert not waiting()
    assert result(api)["risk_class"] == "intolerable"
    clock.shift(timedelta(days=1))
    assert waiting()
    manager.post(path, decision)
    assert not waiting()
    store(example() | {"code": "SECOND"})
    drain()
    assert waiting()
    hazards.update_hazard(SYSTEM, fetch("SECOND"), status="retired")
    assert not waiting()


def test_a_revision_never_drops_an_impairment_silently(api):
    def with_barrier(barrier):
        threats = [item("T", frequency=0.1, barriers=[barrier["code"]])]
        return bowtie(barriers=[barrier], threats=threats)

    def carried(pk):
        rows = api.get(f"impairments/{pk}/").json()["carryovers"]
        return [(row["successor"], row["acknowledged"]) for row in rows]

    store(bowtie())
    pk = impair(api, barrier="B", hazard="H")
    for code in ("RENAMED", "AGAIN"):
        revise(with_barrier(item(code, pfd=0.01)))
        assert (top(api, "H"), carried(pk)) == (approx(0.1), [(code, False)])
    revise(with_barrier(item("OTHER", pfd=0.5, equipment="X-1")))
    assert (top(api, "H"), carried(pk)) == (approx(0.05), [("", False)])
    api.post(f"impairments/{pk}/acknowledge/")
    assert carried(pk) == [("", True)]
    tagged = impair(api, "X-1")
    revise(bowtie())
    assert (top(api, "H"), carried(pk), carried(tagged)) == (approx(0.1), [], [("", False)])


def test_bad_input_names_its_field_and_stores_nothing(api, tank):
    ups = {"equipment": "UPS-1", "reason": "x"}
    for body, path in (
        ({"equipment": "UPS-2", "reason": "x"}, "equipment"),
        ({"equipment": "UPS-1"}, "reason"),
        ({"reason": "x"}, "equipment"),
        (ups | {"barrier": "TRIP"}, "equipment"),
        ({"barrier": "TRIPP", "hazard": TANK, "reason": "x"}, "barrier"),
        ({"barrier": "TRIP", "hazard": "NONE", "reason": "x"}, "hazard"),
        (ups | {"kind": "degraded"}, "pfd"),
        (ups | {"pfd": 1.5}, "pfd"),
        (ups | {"pfd": "nan"}, "pfd"),
        (ups | {"kind": "bypassed", "pfd": 0.1}, "pfd"),
        (ups | {"expected_end": at(days=-1)}, "expected_end"),
        (ups | {"restored_at": at(days=1)}, "restored_at"),
        (ups | {"restored_at": at(days=-1)}, "restored_at"),
        (ups | {"starts_at": "0001-01-01T00:00:00+05:00"}, "starts_at"),
        (ups | {"work_order": "x" * 101}, "work_order"),
    ):
        assert error_of(api.post("impairments/", body))[::2] == (400, path), body
    assert api.listed("impairments/", "id") == []


def test_a_time_without_an_offset_is_the_sites(api, tank):
    Site.objects.update(time_zone="Asia/Tokyo")
    pk = impair(api, "UPS-1", starts_at="2030-03-04T09:00")
    assert api.get(f"impairments/{pk}/").json()["starts_at"] == "2030-03-04T00:00:00Z"


def test_roles_and_sites(api, tank):
    pk, body = impair(api, "XV-101"), {"equipment": "UPS-1", "reason": "x"}
    test = {"equipment": "GD-101", "passed": True}
    for role, status in (("viewer", 403), ("integration", 201), ("engineer", 201)):
        client = client_of(member(role))
        assert client.post("impairments/", body).status_code == status
        assert client.post("proof-tests/", test).status_code == status
        assert client.post(f"impairments/{pk}/restore/").status_code == max(
            status // 403 * 403, 200
        )
        assert client.call("PUT", "risk-budgets/main/", {"limits": {}}).status_code == 403
    stranger = client_of(member("administrator", other_site()))
    assert stranger.post("impairments/", body).status_code == 400
    assert stranger.get(f"planner/?equipment=UPS-1&end={at(days=1)}").status_code == 400
    assert stranger.get("backlog/?site=main").status_code == 400
    for path in (f"impairments/{pk}/", f"hazards/{TANK}/risk-over-time/", "risk-budgets/main/"):
        assert stranger.get(path).status_code == 404
    for action in ("restore", "cancel", "decide", "acknowledge"):
        assert stranger.post(f"impairments/{pk}/{action}/").status_code == 404
    for path in ("impairments/", "proof-tests/", "test-schedule/", "failure-rates/"):
        assert (stranger.get(path).json()["count"], api.get(path).json()["count"] > 0) == (0, True)


def test_many_hazards_share_a_job_and_one_that_fails_spoils_no_other(api, monkeypatch):
    for code in "ABC":
        store(bowtie(f"H{code}", shared=True))
    drain()
    real = solver.solve

    def solve(document, **options):
        if document.code == "HB":
            raise solver.BudgetExceeded("Too large.")
        return real(document, **options)

    monkeypatch.setattr(solver, "solve", solve)
    with CaptureQueriesContext(connection) as queries:
        impair(api, barrier="B")
    assert sum("registry_assessment" in query["sql"] for query in queries) <= 3
    assert Job.objects.filter(status="queued").count() == 1
    drain()
    assert [api.get(f"hazards/H{code}/result/").status_code for code in "ABC"] == [200, 422, 200]
