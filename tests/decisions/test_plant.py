"""Totals, the quality check and LOPA, through the API."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.models import Barrier, Hazard
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites
from registry.services.decisions.digests import refresh_digests
from registry.services.decisions.quality import check_plant
from registry.services.decisions.totals import plant_totals
from registry.services.jobs.runner import drain
from tests.actions.helpers import made, priced, settled
from tests.registry.helpers import bowtie, example, item, revise, store
from tests.web.plant import Page


def test_totals_follow_the_plant_and_never_count_the_unknown_as_nothing(plant, client):
    def overall(query=""):
        return plant.viewer.get(f"totals/{query}").json()["overall"]

    area = sites.create_area(SYSTEM, plant.hazard.site, name="Tanks")
    store(
        priced("FATAL", 0.1, severity={"people": "catastrophic"}, deaths=4, exposure=0.5), area=area
    )
    found = overall()["potential_loss_of_life"]
    assert (found["value"], found["caveats"]) == (None, {"pending": ["FATAL"]})
    drain()
    refresh_digests()
    found = plant.viewer.get("totals/").json()
    assert found["overall"]["expected_loss"]["value"] == pytest.approx(100 + 500)
    assert found["overall"]["potential_loss_of_life"]["value"] == pytest.approx(2e-3)
    assert [(p["deaths"], p["upper"]) for p in found["fn_curve"]] == [(4, pytest.approx(5e-4))]
    by_area = {row["name"]: row["sums"]["frequency"]["value"] for row in found["by_area"]}
    assert by_area == pytest.approx({"Tanks": 1e-3, None: 1e-4})
    assert found["by_category"][0]["by_severity"]["high"]["value"] == pytest.approx(1e-4)

    made(plant.engineer.post("impairments/", {"hazard": "H", "barrier": "B", "reason": "Out"}))
    assert overall()["frequency"]["caveats"] == {"pending": ["H"]}
    revise(priced(loss=2e6))
    drain()
    assert overall()["expected_loss"]["value"] == pytest.approx(20_000 + 500)
    assert overall("?state=design")["expected_loss"]["value"] == pytest.approx(200 + 500)
    assert overall(f"?area={area.pk}")["expected_loss"]["value"] == pytest.approx(500)

    words = store(bowtie("WORDS", barriers=[], threats=[item("T")]))
    store(bowtie("BARE", outcomes=[]))
    drain()
    partial = overall()["frequency"]
    assert partial["caveats"] == {"unknown": ["WORDS"], "no_outcome": ["BARE"]}
    assert (partial["lower"], partial["upper"]) == (pytest.approx(0.011), None)
    client.force_login(plant.users["viewer"])
    page = Page(client.get("/totals/"))
    assert page.text("expected-loss").startswith("at least 20,000 ")
    assert "at least 20,000 " in page.text("by-area")
    assert "hazard" not in page.text("by-area")
    assert "WORDS" in page.text("caveats")
    hazards.update_hazard(SYSTEM, words, status="retired")
    assert "unknown" not in overall()["frequency"]["caveats"]
    assert plant.stranger.get("totals/").json()["hazards"] == 0
    assert plant.stranger.get("totals/?site=main").status_code == 400
    assert (
        client.get(
            "/totals/", {"site": plant.users["stranger"].memberships.get().site_id}
        ).status_code
        == 404
    )


def test_the_quality_check_follows_owners_and_tests(plant, client):
    def upkeep():
        own = plant.viewer.get("hazards/H/quality/").json()
        [listed] = plant.viewer.get("quality/").json()["results"]
        assert listed["counts"] == own["counts"]
        return own["counts"]["no_owner"], own["counts"]["no_test"]

    events = [item(code, probability=0.01, equipment=f"{code}-1") for code in ("LS", "XV")]
    gates = [item("G", type="or", inputs=["LS", "XV"])]
    revise(bowtie(events=events, gates=gates, barriers=[item("B", fails_when="G")]))
    assert not plant.viewer.get("hazards/H/quality/").json()["complete"]
    drain()
    refresh_digests()
    assert upkeep() == (1, 1)
    path = f"barriers/{Barrier.objects.get().pk}/owner/"
    for name, status in (("viewer", 403), ("stranger", 404), ("engineer", 200)):
        assert (
            getattr(plant, name).call("PUT", path, {"owner": "integration"}).status_code == status
        )
    made(plant.engineer.post("proof-tests/", {"equipment": "LS-1", "passed": True}))
    assert upkeep() == (0, 1)
    client.force_login(plant.users["viewer"])
    assert "on record for XV-1." in Page(client.get("/hazards/H/quality/")).text("no_test")
    made(plant.engineer.post("proof-tests/", {"equipment": "XV-1", "passed": True}))
    assert upkeep() == (0, 0)
    users.set_role(SYSTEM, plant.users["integration"], plant.hazard.site, None)
    assert upkeep() == (1, 0)
    assert plant.stranger.listed("quality/", "hazard") == []
    assert plant.stranger.get("hazards/H/quality/").status_code == 404


def test_plant_pages_read_no_document_and_no_result_once_digested(plant):
    def queries():
        drain()
        while Hazard.objects.filter(digest=None).exists():
            refresh_digests()
        with CaptureQueriesContext(connection) as seen:
            check_plant(Hazard.objects.all())
            plant_totals(plant.hazard.site)
        assert not any('."text"' in query["sql"] for query in seen)
        return len(seen)

    few = queries()
    for code in "ABC":
        store(priced(code))
    drain()
    assert [t.counts is None for t in check_plant(Hazard.objects.all(), seconds=0)].count(True) == 2
    assert queries() == few


def test_lopa_is_solved_by_the_worker_in_each_state(plant, client):
    store(example("lopa-line"))
    store(example("tank-overfill"))
    drain()
    path = "hazards/LOPA-LINE/lopa/"
    assert plant.viewer.get(path).status_code == 202
    [sheet] = settled(plant.viewer, path)["worksheets"]
    assert (sheet["exact"]["required_rrf"], sheet["causes"][0]["product"]["required_sil"]) == (
        500,
        2,
    )
    client.force_login(plant.users["viewer"])
    assert "RRF 500 , SIL 2" in Page(client.get(f"/{path}")).text()
    assert plant.stranger.get(path).status_code == 404
    assert plant.viewer.get("hazards/H/lopa/").json()["worksheets"] == []

    made(plant.engineer.post("impairments/", {"equipment": "XV-101", "reason": "Out"}))
    drain()
    seen = set()
    for state in ("current", "design", "inherent"):
        sheet = settled(plant.viewer, f"hazards/TK-101-OVERFILL/lopa/?state={state}")["worksheets"][
            -1
        ]
        result = plant.viewer.get(f"hazards/TK-101-OVERFILL/result/?state={state}").json()
        outcome = next(o for o in result["outcomes"] if o["code"] == sheet["outcome"])
        assert sheet["exact"]["frequency"] == outcome["frequency"]
        naive = outcome.get("independent_value", outcome["value"])
        assert sheet["product"]["frequency"] == pytest.approx(naive, rel=1e-4)
        causes = sum(cause["exact"]["frequency"] for cause in sheet["causes"])
        # A cause that lasts can overlap another.
        assert causes == pytest.approx(outcome["frequency"], rel=0.01)
        seen.add(outcome["frequency"])
    assert len(seen) == 3


def test_bounds_are_never_shown_as_exact(plant, client, settings):
    settings.SOLVER_NODES = 1
    hazard = store(example("tank-overfill"))
    drain()
    found = plant.viewer.get("totals/").json()["overall"]["frequency"]
    assert (found["value"], found["caveats"]) == (None, {"bounded": [hazard.code]})
    assert found["lower"] < found["upper"]
    [sheet] = settled(plant.viewer, f"hazards/{hazard.code}/lopa/")["worksheets"]
    assert (sheet["exact"]["frequency"], sheet["exact"]["required_sil"]) == (None, None)
    assert 0 < sheet["exact"]["bounds"]["lower"] < sheet["exact"]["bounds"]["upper"]
    client.force_login(plant.users["viewer"])
    assert "(bounds)" in Page(client.get(f"/hazards/{hazard.code}/lopa/")).text()
    assert "between" in Page(client.get("/totals/")).text("answer")
