from django.test import Client

from registry.models import Site
from registry.models.live import Impairment
from registry.services.jobs.runner import drain
from tests.live.helpers import NOW, TANK, impair, record
from tests.registry.helpers import bowtie, item, member, other_site, store
from tests.web.plant import Page


def signed_in(role, site=None):
    client = Client()
    client.force_login(member(role, site))
    return client


def text_of(client, path):
    client.get(path)
    drain()
    response = client.get(path)
    assert response.status_code == 200, path
    return response.text


def test_every_page_shows_its_answer_and_keeps_text_as_text(api, tank):
    pk = impair(api, "UPS-1", reason="<b>Flat</b>")
    impair(api, barrier="TRIP", hazard=TANK, pfd=0.1)
    impair(api, "LT-101")
    record(api, "XV-101", True, 400)
    record(api, "GD-101", False, 3)
    viewer, ups = signed_in("viewer"), Impairment.objects.get(pk=pk).equipment
    trip = tank.own_barriers.get(code="TRIP")
    for path, words in {
        "/": "Decision needed",
        "/impairments/": "&lt;b&gt;Flat",
        f"/impairments/{pk}/": "decision is needed",
        "/tests/": "No test on record",
        "/tests/?view=results": "Fail",
        "/tests/?view=rates&search=gd": "1 failed of 1",
        "/planner/?item=P-901,+BUND&end=2030-03-09T00:00": "Over the risk budget",
        "/backlog/": "hidden by another impairment",
        "/risk-over-time/": "GD-101 impaired",
        "/settings/risk-budget/": "Catastrophic",
        f"/hazards/{TANK}/": "A threat is present now",
        f"/hazards/{TANK}/status/": "counted as",
        f"/hazards/{TANK}/over-time/?days=365": "Test of XV-101 overdue",
        f"/equipment/{ups.pk}/": "&lt;b&gt;Flat",
        f"/barriers/{trip.pk}/": "Overdue",
    }.items():
        assert words in text_of(viewer, path), path


def test_harm_without_a_severity_makes_each_severity_a_least_figure(api):
    def latest_step():
        text_of(viewer, "/risk-over-time/")
        return Page(viewer.get("/risk-over-time/")).rows("steps")[0][4:]

    viewer = signed_in("viewer")
    store(bowtie("A", frequency=0.1, outcomes=[item("O", severity={"people": "high"})]))
    assert latest_step() == ["1×10⁻³"]
    store(bowtie("B", frequency=0.2, outcomes=[item("O")]))
    assert latest_step() == ["not known", "at least 1×10⁻³", "not known", "not known", "2×10⁻³"]

    assert "leave a gap" not in text_of(viewer, "/risk-over-time/")
    branches = [{"label": code, "when": code, "then": {"outcome": "O"}} for code in "XY"]
    events = [item(code, probability=0.5) for code in "XY"]
    store(bowtie("C", events=events, event_tree={"split": "Which", "branches": branches}))
    assert "too low: in C, the branches" in text_of(viewer, "/risk-over-time/")
    assert "leave a gap" not in text_of(viewer, "/hazards/A/over-time/")
    answer = viewer.get("/api/v1/risk-over-time/").json()
    assert answer["with_gap"] == ["C"]
    [high] = (one for one in answer["steps"][-1]["harm"] if one["severity"] == "high")
    assert high["frequency"]["lower"] >= 1e-3 and high["at_least"]


def test_rights(api, tank):
    pk, test = impair(api, "UPS-1"), record(api, "XV-101", True)
    viewer, stranger = signed_in("viewer"), signed_in("administrator", other_site())
    actions = ("change", "restore", "cancel", "decide", "confirm")
    for path in (*(f"/impairments/{pk}/{action}/" for action in actions), f"/tests/{test}/void/"):
        assert (viewer.post(path).status_code, stranger.post(path).status_code) == (403, 404), path
    main = f"?site={tank.site_id}"
    for path in ("/impairments/new/", "/tests/new/", "/settings/risk-budget/"):
        assert (viewer.post(path).status_code, stranger.post(path + main).status_code) == (403, 404)
    for path in ("/planner/", "/backlog/", "/risk-over-time/", f"/hazards/{TANK}/status/"):
        assert stranger.get(path + main).status_code == 404
    for path in ("/impairments/", "/tests/", "/tests/?view=results", "/backlog/", "/planner/"):
        assert "-101" not in text_of(stranger, path)
    assert signed_in("engineer").post(f"/impairments/{pk}/decide/").status_code == 403


def test_forms_use_the_sites_time_and_change_only_what_was_changed(api, tank):
    Site.objects.update(time_zone="Asia/Tokyo")
    manager = signed_in("safety_manager")
    typed = {"item": "trip", "kind": "degraded", "pfd": "1/10", "reason": "Slow"}
    refused = manager.post("/impairments/new/", typed)
    assert list(refused.context["form"].errors) == ["item"]
    manager.post("/impairments/new/", typed | {"item": "TRIP", "starts_at": "2030-03-04T21:00"})
    row = Impairment.objects.get()
    assert (row.barrier.code, row.pfd, row.starts_at) == ("TRIP", 0.1, NOW)
    api.call("PATCH", f"impairments/{row.pk}/", {"pfd": 0.2})
    shown = {"kind": "degraded", "pfd": "0.1", "reason": "Slow", "starts_at": "2030-03-04T21:00"}
    initial = {f"initial-{name}": value for name, value in shown.items()}
    manager.post(f"/impairments/{row.pk}/change/", shown | initial | {"work_order": "W1"})
    row.refresh_from_db()
    assert (row.pfd, row.work_order, row.starts_at) == (0.2, "W1", NOW)
    manager.post("/settings/risk-budget/", {"limits.high": "2e-4"})
    assert api.get("risk-budgets/main/").json()["limits"]["high"] == 2e-4
    failed = manager.post("/tests/new/", {"item": "xv-101", "passed": "fail", "kind": "proof_test"})
    assert "Failed a test" in text_of(manager, failed.url)
