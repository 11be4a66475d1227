from datetime import UTC, date, datetime

import pytest
import time_machine

from registry.models import AuditEntry, Site
from registry.models.actions import Action
from registry.services.actions.actions import import_actions
from registry.services.base.errors import Invalid
from registry.services.jobs.runner import drain
from tests.actions.helpers import better, made, priced, save, settled
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import bowtie, item, revise, store
from tests.web.plant import Page


def raised(plant, **fields):
    body = {"title": "Fit a trip", "hazard": "H"} | fields
    return f"actions/{made(plant.engineer.post('actions/', body))['id']}/"


def test_an_action_is_closed_by_someone_other_than_who_did_it(plant):
    path, engineer, manager = raised(plant), plant.engineer, plant.safety_manager
    assert manager.post(path + "verify/", {}).status_code == 409
    assert engineer.post(path + "start/").json()["status"] == "in_progress"
    assert error_of(engineer.post(path + "complete/", {"evidence": " "}))[2] == "evidence"
    engineer.post(path + "complete/", {"evidence": "Fitted"})
    assert engineer.post(path + "verify/", {}).status_code == 403
    assert engineer.call("PATCH", path, {"title": "Something easier"}).status_code == 409
    sent_back = manager.post(path + "reopen/", {"reason": "Not wired"}).json()
    assert (sent_back["status"], sent_back["completed_by"]) == ("open", None)
    manager.post(path + "complete/", {"evidence": "Wired"})
    assert manager.post(path + "verify/", {}).status_code == 403
    closed = engineer.post(path + "verify/", {}).json()
    assert (closed["status"], closed["verified_by"]) == ("verified", "engineer")
    log = plant.hazard.history.filter(object_type="action").order_by("sequence")
    verbs = ["created", "started", "completed", "reopened", "completed", "verified"]
    assert [entry.action for entry in log] == [f"action.{verb}" for verb in verbs]
    assert log[3].before["evidence"] == "Fitted"


def test_the_page_says_what_to_do_where_nobody_else_can_verify(plant, client):
    path = raised(plant)
    plant.engineer.post(path + "complete/", {"evidence": "Fitted"})
    client.force_login(plant.users["engineer"])
    assert "Nobody else" not in Page(client.get(f"/{path}")).text()
    plant.users["safety_manager"].memberships.update(role="viewer")
    assert "Nobody else at this site may" in Page(client.get(f"/{path}")).text()


def test_roles_and_other_sites(plant, client):
    path = raised(plant, owner="integration")
    steps = {"start/": {}, "complete/": {"evidence": "x"}, "cancel/": {"reason": "x"}}
    for name, status in (("viewer", 403), ("stranger", 404)):
        api = getattr(plant, name)
        assert {api.post(path + step, body).status_code for step, body in steps.items()} == {status}
        assert api.call("PATCH", path, {"title": "x"}).status_code == status
        client.force_login(plant.users[name])
        assert client.post(f"/{path}", {"step": "start"}).status_code == status
        for url in (f"/{path}edit/", "/actions/new/?hazard=H"):
            assert client.post(url, {"title": "x"}).status_code == status
    assert plant.viewer.post("actions/", {"title": "x", "hazard": "H"}).status_code == 403
    assert error_of(plant.stranger.post("actions/", {"title": "x", "hazard": "H"}))[2] == "hazard"
    assert plant.stranger.listed("actions/", "id") == []
    assert "Fit a trip" not in Page(client.get("/actions/")).text()
    assert error_of(plant.engineer.call("PATCH", path, {"owner": "stranger"}))[2] == "owner"
    # Whoever owns an action may do it, but not with a limited token, and may not cancel it.
    assert (
        client_of(plant.users["integration"], scope="read").post(path + "start/").status_code == 403
    )
    assert plant.integration.post(path + "cancel/", {"reason": "x"}).status_code == 403
    assert plant.integration.post(path + "complete/", {"evidence": "x"}).status_code == 200


def test_due_dates_follow_the_site_and_are_not_put_off_in_silence(plant):
    store(bowtie("OTHER"))
    path, api = raised(plant, due_date="2030-03-01"), plant.engineer
    raised(plant, hazard="OTHER", title="Elsewhere")
    assert api.listed("actions/?hazard=H", "title") == ["Fit a trip"]
    with time_machine.travel(datetime(2030, 3, 1, 20, tzinfo=UTC)):
        for zone, late in (("UTC", False), ("Asia/Tokyo", True)):
            Site.objects.update(time_zone=zone)
            assert api.get(path).json()["overdue"] is late
            assert len(api.listed("actions/?overdue=true", "id")) == late
    for later in ("2030-04-01", None):
        assert error_of(api.call("PATCH", path, {"due_date": later}))[2] == "reason"
    assert api.call("PATCH", path, {"due_date": "2030-02-01"}).status_code == 200
    assert api.call("PATCH", path, {"due_date": None, "reason": "Parts"}).status_code == 200


def test_the_risk_removed_is_never_that_of_an_old_bow_tie(plant):
    scenario = save(plant.hazard, plant.users["engineer"], better(0.001))
    path, api = raised(plant, hazard=None, scenario=scenario.pk), plant.engineer

    def removed():
        found = api.get(path).json()["risk_removed"]
        return found["status"], found["frequency"]

    assert removed() == ("pending", None)
    found = settled(api, path)["risk_removed"]
    assert (found["frequency"], found["loss"]) == pytest.approx((9e-5, 90))
    assert (found["class_before"], found["class_after"]) == ("tolerable", "acceptable")
    revise(priced(frequency=0.1))
    assert removed() == ("pending", None)
    drain()
    assert removed() == ("solved", pytest.approx(9e-4))
    revise(bowtie(barriers=[], threats=[item("T", frequency=1)]))
    assert removed() == ("no_longer_applies", None)
    store(bowtie("OTHER"))
    body = {"title": "x", "hazard": "OTHER", "scenario": scenario.pk}
    assert error_of(api.post("actions/", body))[2] == "scenario"


def test_an_import_is_all_or_none_and_may_be_repeated(plant):
    user, site = plant.users["engineer"], plant.hazard.site
    drafts = [
        {"source_key": "a", "title": "One", "owner_text": "Maintenance", "due_text": "Q3"},
        {"source_key": "b", "title": "Two", "due_date": date(2030, 1, 1), "hazard": plant.hazard},
    ]
    with pytest.raises(Invalid, match=r"actions\[2\].title"):
        import_actions(user, site, [*drafts, {"source_key": "c", "title": " "}])
    assert not Action.objects.exists()
    first = import_actions(user, site, drafts + drafts[:1])
    assert [new for _action, new in first] == [True, True, False]
    entries = AuditEntry.objects.count()
    assert import_actions(user, site, drafts) == [(first[0][0], False), (first[1][0], False)]
    assert AuditEntry.objects.count() == entries


def test_the_forms_save_only_what_was_changed(plant, client):
    client.force_login(plant.users["engineer"])
    form = Page(client.get("/actions/new/")).form("form")
    typed = {"title": "Fit a trip", "description": "One\r\nTwo", "due_date": "2030-03-01"}
    url = client.post("/actions/new/", form | typed | {"hazard": plant.hazard.pk}).url
    form = Page(client.get(f"{url}edit/")).form("form")
    plant.engineer.call("PATCH", url[1:], {"work_order": "WO-1", "description": "Three"})
    refused = Page(client.post(f"{url}edit/", form | {"due_date": "2031-01-01"}))
    assert "put off" in refused.text("id_reason_error")
    client.post(f"{url}edit/", form | {"priority": "urgent"})
    found = plant.engineer.get(url[1:]).json()
    keys = ("hazard", "due_date", "priority", "work_order", "description")
    assert [found[key] for key in keys] == ["H", "2030-03-01", "urgent", "WO-1", "Three"]
    client.post(url, {"step": "cancel", "cancel-reason": "Not needed"})
    assert "cannot be done" in Page(client.post(url, {"step": "start"})).text()
