from django.utils import timezone

from registry.models import Barrier, Site
from registry.models.actions import Incident
from tests.actions.helpers import made
from tests.api.helpers import error_of
from tests.registry.helpers import bowtie, fetch, item, revise, store
from tests.web.plant import Page

NEAR_MISS = {"hazard": "H", "kind": "near_miss", "title": "Level <b>rose</b>", "threat": "T"}


def test_an_incident_shows_on_the_bow_tie_and_the_barrier_and_makes_a_review_due(plant, client):
    def shown():
        barrier = f"/barriers/{Barrier.objects.get().pk}/"
        svg = client.get("/hazards/H/diagram.svg").text
        due = fetch().next_review.due_date <= timezone.localdate()
        return svg, Page(client.get(barrier)).text("follow-up"), due

    client.force_login(plant.users["viewer"])
    found = made(plant.integration.post("incidents/", NEAR_MISS | {"held": ["B"]}))
    path = f"incidents/{found['id']}/"
    svg, record, due = shown()
    assert "Occurred 1×" in svg and "Held 1×" in svg and due
    assert "held 1×, failed 0×" in record and "Level <b>rose</b>" in record
    plant.engineer.call("PATCH", path, {"held": [], "failed": ["B"]})
    assert "Failed 1×" in shown()[0]
    plant.engineer.post(path + "withdraw/", {"reason": "Entered twice"})
    svg, record, due = shown()
    assert "Failed" not in svg and "Occurred" not in svg and "rose" not in record and not due
    assert plant.viewer.listed("incidents/", "id") == []
    assert len(plant.viewer.listed("incidents/?withdrawn=true", "id")) == 1


def test_a_shared_barrier_has_one_record_and_an_incident_outlives_its_barrier(plant, client):
    for code in ("S1", "S2"):
        store(bowtie(code, shared=True))
    body = NEAR_MISS | {"hazard": "S1", "failed": ["B"]}
    path = f"incidents/{made(plant.engineer.post('incidents/', body))['id']}/"
    client.force_login(plant.users["engineer"])
    svg = client.get("/hazards/S2/diagram.svg").text
    assert "Failed 1×" in svg and "Occurred" not in svg
    assert "Failed 1×" not in client.get("/hazards/H/diagram.svg").text
    revise(bowtie("S1", barriers=[], threats=[item("NEW", frequency=1)]))
    amended = plant.engineer.call("PATCH", path, {"occurred_at": "2020-01-01T00:00Z"}).json()
    assert (amended["threat_name"], amended["barriers"][0]["code"]) == ("Name of T", "B")
    assert "Name of B" in Page(client.get(f"/{path}")).text("answer")


def test_bad_accounts_roles_and_time_zones(plant, client):
    for wrong, path in (
        ({"threat": "B"}, "threat"),
        ({"failed": ["T"]}, "failed"),
        ({"held": ["B"], "failed": ["B"]}, "failed"),
        ({"outcome": "O", "top_event_occurred": False}, "outcome"),
        ({"occurred_at": "2999-01-01T00:00Z"}, "occurred_at"),
    ):
        assert error_of(plant.engineer.post("incidents/", NEAR_MISS | wrong))[::2] == (400, path)
    assert plant.viewer.post("incidents/", NEAR_MISS).status_code == 403
    assert plant.stranger.post("incidents/", NEAR_MISS).status_code == 400
    assert not Incident.objects.exists()
    Site.objects.update(time_zone="Asia/Tokyo")
    found = made(
        plant.engineer.post("incidents/", NEAR_MISS | {"occurred_at": "2024-05-01T09:00:30"})
    )
    assert found["occurred_at"] == "2024-05-01T00:00:30Z"
    path = f"incidents/{found['id']}/"
    for name, status in (("viewer", 403), ("integration", 403), ("stranger", 404)):
        assert getattr(plant, name).post(path + "withdraw/", {"reason": "x"}).status_code == status
        client.force_login(plant.users[name])
        assert client.post(f"/{path}", {"reason": "x"}).status_code == status
        assert client.get(f"/{path}edit/").status_code == status
    assert client.get(f"/{path}diagram.svg").status_code == 404

    client.force_login(plant.users["engineer"])
    form = Page(client.get(f"/{path}edit/")).form("form")
    assert form["occurred_at"] == "2024-05-01T09:00"
    client.post(f"/{path}edit/", form | {"barrier-B": "held"})
    amended = plant.engineer.get(path).json()
    assert amended["occurred_at"] == found["occurred_at"]
    assert amended["barriers"][0]["performance"] == "held"
