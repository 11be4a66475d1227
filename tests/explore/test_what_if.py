from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

import solver
from registry.models import Assessment, AuditEntry, Barrier, Equipment, Job, Result, Revision
from registry.services.base.permissions import SYSTEM
from registry.services.explore import calculations
from registry.services.jobs import cancel_job
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from registry.services.live.proof_tests import record_test
from tests.api.helpers import Api, client_of, error_of
from tests.explore.helpers import TANK, frequencies, promote, save, solved
from tests.registry.helpers import bowtie, example, fetch, item, member, other_site, revise, store

VCE, VCE_WITHOUT_UPS = 2.4868e-5, 4.799753e-3


def what_if(api, hazard=TANK, **question):
    return solved(lambda: api.post(f"{hazard}what-if/", question))


def current(api, hazard=TANK, state="current"):
    drain()
    outcomes = api.get(f"{hazard}result/?state={state}").json()["outcomes"]
    return {outcome["code"]: outcome["frequency"] for outcome in outcomes}


def test_a_viewer_asks_the_worker_answers_and_the_register_is_untouched(tank):
    viewer = client_of(member("viewer"), scope="read")

    def register():
        return [list(table.objects.values()) for table in (Assessment, AuditEntry, Revision)]

    untouched, results = register(), Result.objects.count()
    first, again = (viewer.post(f"{TANK}what-if/", {"set": {"UPS": True}}) for _ in range(2))
    assert (first.status_code, again.status_code) == (202, 202)
    assert (Result.objects.count(), drain()) == (results, 1)

    body = viewer.get(first["Location"].removeprefix("/api/v1/")).json()
    assert viewer.post(f"{TANK}what-if/", {"set": {"UPS": True}}).json() == body
    assert frequencies(body, "before")["VCE"] == pytest.approx(VCE, 1e-4)
    assert frequencies(body, "after")["VCE"] == pytest.approx(VCE_WITHOUT_UPS, 1e-6)
    assert [body[side]["risk_class"] for side in ("before", "after")] == [
        "tolerable",
        "intolerable",
    ]
    assert body["outcomes"][3]["ratio"] == pytest.approx(VCE_WITHOUT_UPS / VCE, 1e-4)
    assert register() == untouched


def test_bad_questions_name_their_place_and_queue_nothing(api, tank):
    add = {"action": "add", "name": "New", "pfd": 0.1}
    edit = {"action": "edit", "code": "BUND", "field": "pfd", "value": 2}
    for body, path in [
        ({}, "changes"),
        ({"set": {"UPZ": True}}, "set.UPZ"),
        ({"set": {"UPS": 1.5}}, "set.UPS"),
        ({"set": {"UPS": "0.1"}}, "set.UPS"),
        ({"set": {"UPS": None}}, "set.UPS"),
        ({"set": {"VCE": True}}, "set.VCE"),
        ({"set": ["UPS"]}, "set"),
        ({"set": {}, "state": "inherent"}, "state"),
        ({"set": {}, "state": {}}, "state"),
        ({"sett": {}}, "sett"),
        ({"changes": [{"action": "faill", "code": "UPS"}]}, "changes[0].action"),
        ({"changes": [{"action": "remove", "code": "UPS"}]}, "changes[0]"),
        ({"changes": [{"action": "fail", "code": "UPS"}], "set": {"UPS": 0.1}}, "set.UPS"),
        ({"changes": [edit]}, "changes[0]"),
        ({"changes": [edit | {"field": "name"}]}, "changes[0]"),
        ({"changes": [add]}, "changes[0]"),
        ({"changes": [add | {"threats": ["VCE"]}]}, "changes[0]"),
        ({"changes": [add | {"threats": ["GAUGE"], "code": "UPS"}]}, "changes[0]"),
        ({"changes": [add | {"threats": ["GAUGE"], "pfd": 2}]}, "changes[0].pfd"),
        ({"changes": [add] * 101}, "changes"),
    ]:
        assert error_of(api.post(f"{TANK}what-if/", body)) == (400, "invalid", path), body
    assert drain() == 0


def test_it_starts_from_the_current_state_or_the_design(api, tank):
    open_impairment(SYSTEM, Equipment.objects.get(tag="UPS-1"), reason="Batteries.")
    now = what_if(api, set={"IGN": 0.2})
    assert now["state"] == "current"
    assert frequencies(now, "after")["VCE"] == pytest.approx(VCE_WITHOUT_UPS / 2, 1e-6)
    design = what_if(api, set={"IGN": 0.2}, state="design")
    assert frequencies(design, "after")["VCE"] == pytest.approx(VCE / 2, 1e-4)
    restored = what_if(api, set={"UPS": 0.005})
    assert frequencies(restored, "after")["VCE"] == pytest.approx(VCE, 1e-4)
    assert "takes the place" in restored["notes"][0]
    [note] = what_if(api, set={"TRIP": 0.001})["notes"]
    assert note.startswith("Independent overfill trip is impaired")


def test_an_overdue_test_and_a_degraded_barrier_carry_over_as_they_do_on_promotion(api, tank):
    long_ago = timezone.now() - timedelta(days=700)
    for tag in ("XV-101", "LSHH-101A"):
        record_test(SYSTEM, Equipment.objects.get(tag=tag), passed=True, performed_at=long_ago)
    open_impairment(SYSTEM, Barrier.objects.get(code="FOAM"), reason="Old foam.", pfd=0.3)
    changes = [{"action": "edit", "code": "XV", "field": "failure_rate", "value": 1e-6}]
    body = what_if(api, changes=changes)
    assert frequencies(body, "before") == current(api) != current(api, state="design")
    assert promote(api, save(api, TANK, changes=changes), 1).status_code == 200
    assert frequencies(body, "after") == current(api)


def test_unknown_judged_and_bounded_figures_are_not_passed_off_as_exact(api, tank, settings):
    judged = item("O", severity={"people": "low"}, likelihood="remote")
    store(bowtie(threats=[item("T", barriers=["B"])], outcomes=[judged]))
    [row] = what_if(api, "hazards/H/", set={"B": True})["outcomes"]
    assert (row["before"]["risk_class"], row["after"]["risk_class"]) == ("acceptable", "unassessed")
    assert row["after"]["frequency"] is row["ratio"] is None

    settings.SOLVER_NODES = 1
    row = what_if(api, set={"IGN": 0.2})["outcomes"][3]
    assert row["after"]["frequency"] is row["ratio"] is None
    assert row["after"]["frequency_upper_bound"] >= VCE / 2 * 0.9999


def test_a_failure_is_reported_then_tried_again_and_a_user_cannot_flood(api, tank, monkeypatch):
    def ask(number):
        return api.post(f"{TANK}what-if/", {"set": {"UPS": number}})

    ask(0.1)
    cancel_job(SYSTEM, Job.objects.get(kind=calculations.EXPLORE))
    assert error_of(ask(0.1))[:2] == (422, "unsolvable")
    with time_machine.travel(timezone.now() + timedelta(minutes=1)):
        assert solved(lambda: ask(0.1))["after"]["exact"]

    monkeypatch.setattr(calculations, "MAX_JOBS_PER_USER", 2)
    assert [ask(number).status_code for number in (0.2, 0.3, 0.4)] == [202] * 3
    assert drain() == 2
    assert solved(lambda: ask(0.4))["after"]["exact"]


def test_a_scenario_says_when_the_bow_tie_has_moved_and_can_be_retired(api):
    store(bowtie())
    scenario = save(api, set={"B": 0.001})
    other = save(api, name="Rarer", set={"T": 0.05})

    def patch(body):
        return api.call("PATCH", scenario, body, etag=api.get(scenario)["ETag"])

    assert error_of(api.post("hazards/H/scenarios/", {"name": "IDEA", "set": {"B": 0}}))[0] == 409
    assert api.get(scenario).json()["standing"] == "up_to_date"
    revise(bowtie(frequency=0.2))
    assert api.get(scenario).json()["standing"] == "bow_tie_changed"
    assert frequencies(solved(lambda: api.get(f"{scenario}result/")), "after") == {
        "O": pytest.approx(2e-4)
    }
    assert patch({"set": {"B": 0.001}}).json()["standing"] == "up_to_date"

    revise(bowtie(barriers=[], threats=[item("T", frequency=0.2)]))
    assert api.listed("hazards/H/scenarios/", "standing") == [
        "bow_tie_changed",
        "no_longer_applies",
    ]
    assert api.get(f"{scenario}result/").status_code == promote(api, scenario, 3).status_code == 409
    query = "&".join(f"scenario={path.split('/')[-2]}" for path in (scenario, other))
    gone, fits = solved(lambda: api.get(f"hazards/H/scenario-comparison/?{query}"))["scenarios"]
    assert (gone["risk"], gone["outcomes"], gone["problems"]) == (None, None, ["Unknown code 'B'."])
    assert frequencies(fits, "after") == {"O": pytest.approx(0.05)}

    assert api.call("DELETE", scenario).status_code == 405
    assert api.call("PATCH", scenario, {"retired": True}, etag='"0"').status_code == 412
    assert patch({"retired": True}).json()["retired"]
    assert save(api, set={"T": 1}) != scenario


def test_a_promoted_revision_has_the_scenarios_figures(api, tank):
    add = {"action": "add", "name": "Second trip", "pfd": 0.1, "threats": ["ROUTING"]}
    changes = [add, {"action": "remove", "code": "ROUND"}]
    scenario = save(api, TANK, changes=changes, set={"XV": 0.001, "GAUGE": 0.02})
    promised = frequencies(solved(lambda: api.get(f"{scenario}result/")), "after")
    assert promote(api, scenario, 7).status_code == 412
    assert promote(api, scenario, 1, reason="Agreed.").json()["hazards"][0]["revision"] == 2
    fresh = solver.solve(fetch(tank.code).revision.document)["outcomes"]
    assert promised == current(api) == {outcome["code"]: outcome["frequency"] for outcome in fresh}
    assert frequencies(api.get(f"{scenario}result/").json(), "after") == promised
    assert promote(api, scenario, 2).status_code == 409

    state_of_the_plant = promote(api, save(api, TANK, name="One switch", set={"LS-A": True}), 2)
    assert "Level switch A fails" in state_of_the_plant.json()["detail"]


def test_promoting_a_shared_number_has_to_be_asked_for(api):
    for code in "HK":
        store(bowtie(code, shared=True))
    scenario = save(api, set={"B": 0.1})
    refused = promote(api, scenario, 1).json()
    assert (refused["code"], refused["hazards"]) == ("shared_conflict", ["H", "K"])
    assert (fetch().revision_number, api.get(scenario).json()["standing"]) == (1, "up_to_date")
    assert promote(api, scenario, 1, update_shared=True).status_code == 200
    assert current(api, "hazards/K/") == {"O": pytest.approx(0.01)}

    promote(api, save(api, name="Out", changes=[{"action": "remove", "code": "B"}]), 2)
    assert (fetch().revision_number, fetch("K").revision_number) == (3, 2)


def test_who_may_do_what(api, tank, client):
    scenario = save(api, TANK, set={"UPS": 0.001})
    revise(example() | {"name": "Renamed"})
    asked = api.post(f"{TANK}what-if/", {"set": {"UPS": 0.2}})["Location"].removeprefix("/api/v1/")
    number = scenario.split("/")[-2]
    reads = ["scenarios/", "timeline/", "comparison/", "diagram.svg"]
    reads = [TANK + path for path in [*reads, f"scenario-comparison/?scenario={number}"]]
    reads += [asked, scenario, f"{scenario}result/"]
    writes = [("POST", f"{TANK}scenarios/"), ("PATCH", scenario), ("POST", f"{scenario}promote/")]
    writes += [("POST", f"{TANK}revisions/1/restore/")]
    page = f"/{TANK}what-if/scenarios/{number}/"
    pages = [
        f"/{TANK}{path}" for path in ("what-if/", "what-if/diagram.svg", "history/comparison/")
    ]
    pages += [page, f"/{TANK}what-if/scenarios/?scenario={number}"]
    posts = [f"{page}update/", f"{page}promote/", f"/{TANK}history/1/restore/"]
    outsider = member("administrator", other_site())
    for user, may_read, may_write in [
        (member("viewer"), {200, 202}, {403}),
        (member("integration"), {200, 202}, {403}),
        (outsider, {404}, {404}),
    ]:
        theirs = client_of(user)
        client.force_login(user)
        assert {theirs.get(path).status_code for path in reads} <= may_read
        assert {theirs.call(*write, {}).status_code for write in writes} == may_write
        assert {client.get(path).status_code for path in pages} <= may_read
        assert {client.post(path).status_code for path in posts} == may_write
    today = f"as_of={timezone.now().date()}"
    assert theirs.post(f"{TANK}what-if/", {"set": {}}).status_code == 404
    assert theirs.listed(f"register-as-of/?{today}") == []
    assert theirs.get(f"register-as-of/?{today}&site=main").status_code == 400
    assert tank.code not in client.get(f"/register-as-of/?{today}&site=main").text
    assert {Api().get(path).status_code for path in reads} == {401}
