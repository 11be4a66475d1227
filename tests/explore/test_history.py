from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone
from jsonschema import Draft202012Validator

from registry.models import Barrier, Equipment, SharedItem
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, matrices, shared_items, sites
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment, restore_impairment
from tests.api.helpers import error_of
from tests.explore.helpers import TANK, frequencies, save, solved
from tests.registry.helpers import bowtie, example, fetch, item, revise, store
from tests.web.plant import Page


def restore(api, number, **options):
    body = {"expected_revision": fetch().revision_number, **options}
    return api.post(f"hazards/H/revisions/{number}/restore/", body)


def test_the_timeline_words_every_kind_of_entry(api, tank):
    data = example()
    data["barriers"][3]["pfd"] = 0.1
    revise(data, reason="Cracks.")
    open_impairment(SYSTEM, Equipment.objects.get(tag="UPS-1"), reason="Batteries.")
    save(api, TANK, set={"TRIP": True})
    odd = {"some_key": [1, {"deep": 0.5}], "due_at": "soon", "status": "far_out"}
    audit.record(SYSTEM, "future.thing_done", 1, hazard=tank, after=odd)
    audit.record(SYSTEM, "future.listed", 1, hazard=tank, before=[1], after="text")
    lists = [{"list": {"same": 1, "count": count}} for count in (1, 2)]
    audit.record(SYSTEM, "future.nested", 1, hazard=tank, before=lists[0], after=lists[1])
    rows = {row["action"]: row for row in api.get(f"{TANK}timeline/").json()["results"]}
    assert rows["hazard.revised"]["lines"] == ["PFD of Bund changed from 0.01 to 0.1"]
    assert "Affects: Instrument power fails on demand" in rows["hazard.impaired"]["lines"]
    assert "Changes: Independent overfill trip fails" in rows["scenario.saved"]["lines"]
    assert rows["future.thing_done"]["title"] == "Future thing done"
    assert rows["future.thing_done"]["lines"][0] == "Some key: 1; Deep: 0.5"
    assert rows["future.nested"]["lines"] == ["List · Count changed from 1 to 2"]
    assert rows["future.listed"]["lines"] == []


def test_any_two_revisions_are_compared_even_if_one_was_never_solved(api):
    store(bowtie())
    revise(bowtie(pfd=0.5))
    revise(bowtie(pfd=0.1, outcomes=[item("O", severity={"people": "low"}), item("NEW")]))
    drain()
    assert api.get("hazards/H/comparison/?from=1").status_code == 202
    body = solved(lambda: api.get("hazards/H/comparison/?from=1"))
    assert frequencies(body, "before") == {"O": pytest.approx(1e-3), "NEW": None}
    assert frequencies(body, "after")["O"] == pytest.approx(1e-2)
    row = body["outcomes"][0]
    assert (row["before"]["risk_class"], row["after"]["risk_class"]) == ("tolerable", "acceptable")
    backwards = solved(lambda: api.get("hazards/H/comparison/?from=2&to=1"))
    assert [c["text"] for c in backwards["changes"]] == [
        "PFD of Name of B changed from 0.5 to 0.01"
    ]
    assert api.get(f"hazards/H/comparison/?to={10**30}").status_code == 404


def test_a_restore_is_a_new_revision_and_minds_shared_items(api):
    for code in "HK":
        store(bowtie(code, shared=True))
    revise(bowtie(shared=True, pfd=0.1, frequency=0.5), update_shared=True)
    assert restore(api, 1, expected_revision=1, shared="keep").status_code == 412
    assert error_of(restore(api, 1))[:2] == (409, "shared_conflict")

    assert restore(api, 1, shared="keep").status_code == 200
    assert fetch().revision.data == bowtie(shared=True, pfd=0.1)
    assert (fetch().revision_number, fetch("K").revision_number) == (3, 2)
    assert restore(api, 1, shared="keep").status_code == 409

    assert restore(api, 1, shared="restore").status_code == 200
    assert [fetch(code).revision.data for code in "HK"] == [bowtie(c, shared=True) for c in "HK"]


def test_keeping_todays_shared_items_does_not_bring_back_a_retired_one(api):
    barrier, event = item("B", fails_when="E", shared=True), item("E", probability=0.1, shared=True)
    store(bowtie(barriers=[barrier], events=[event]))
    revise(bowtie(shared=True, frequency=0.5), update_shared=True)
    shared_items.retire_shared_item(SYSTEM, SharedItem.objects.get(code="E"), expected_version=1)
    assert restore(api, 1, shared="keep").status_code == 200
    assert fetch().revision.data == bowtie(shared=True, events=[])
    assert SharedItem.objects.get(code="E").retired


def test_the_register_on_a_date_has_that_dates_values(api, engineer, client):
    site = sites.update_site(SYSTEM, sites.default_site(), time_zone="America/Mexico_City")
    first = datetime(timezone.now().year + 1, 3, 1, 18, tzinfo=UTC)

    def on(day, hour=0):
        return time_machine.travel(first + timedelta(days=day - 1, hours=hour))

    with on(1):
        hazard = store(bowtie(name="Old name"), status="draft", owner=engineer)
    # Already the 3rd in UTC, and still the 2nd at the site.
    with on(2, hour=9):
        revise(bowtie(pfd=1e-4))
        hazards.update_hazard(SYSTEM, hazard, status="active", owner=None)
    with on(4):
        impairment = open_impairment(SYSTEM, Barrier.objects.get(), reason="Stuck.")
    with on(5):
        restore_impairment(SYSTEM, impairment)
    with on(6):
        definition = site.current_matrix().definition
        for row in definition["likelihoods"]:
            row["classes"] = ["intolerable"] * 4
        matrices.set_matrix(SYSTEM, site, definition)
        hazards.update_hazard(SYSTEM, hazard, status="retired")
        store(bowtie("LATER"))

    def then(when, state="current"):
        path = f"register-as-of/?as_of={first.year}-{when}&state={state}"
        return [
            (r["name"], r["revision"], r["status"], r["owner"], r["risk"]["risk_class"])
            for r in solved(lambda: api.get(path))["results"]
        ]

    with on(7):
        [waiting] = api.get(f"register-as-of/?as_of={first.year}-03-01").json()["results"]
        assert (waiting["risk"]["status"], waiting["risk"]["top_frequency"]) == ("pending", None)
        assert then("02-28") == []
        old, new = ("Old name", 1, "draft", "engineer"), ("Name of H", 2, "active", None)
        assert then("03-01") == then("03-02T20:00") == [(*old, "tolerable")]
        assert then("03-02") == then("03-04", "design") == then("03-05") == [(*new, "acceptable")]
        assert then("03-04") == then("03-05", "inherent") == [(*new, "intolerable")]
        assert [row[2:] for row in then("03-07")] == [
            ("active", None, "intolerable"),
            ("retired", None, "intolerable"),
        ]
        for bad in (f"{first.year}-03-08", "0001-01-01", "9999-12-31", "yesterday", "2020-02-30"):
            assert error_of(api.get(f"register-as-of/?as_of={bad}")) == (400, "invalid", "as_of")

        client.force_login(engineer)
        page = Page(client.get(f"/register-as-of/?as_of={first.year}-03-01"))
        assert page.rows("hazards") == [
            [
                "Old name Draft H",
                "–",
                "engineer",
                "1×10⁻³ /yr",
                "Tolerable",
                "Revision 1 revised since",
            ]
        ]
        assert "version 1" in page.text("then")


def test_a_diagram_is_only_drawn_with_its_own_result(api):
    def drawn(query=""):
        answer = api.client.get(
            f"/api/v1/hazards/H/diagram.svg?{query}", HTTP_ACCEPT="image/svg+xml"
        )
        assert answer["Content-Type"].startswith("image/svg+xml")
        figures = [text for text in ("3×10⁻³ /yr", "7×10⁻³ /yr", "0.1 /yr") if text in answer.text]
        return answer["Result-Status"], figures[:-1]

    store(bowtie(pfd=0.03))
    drain()
    revise(bowtie(pfd=0.07))
    assert drawn() == ("pending", [])
    assert drain() == 1
    for view in ("bowtie", "fault-tree"):
        assert drawn(f"view={view}") == ("solved", ["7×10⁻³ /yr"])
    assert drawn("revision=1") == ("solved", ["3×10⁻³ /yr"])
    assert 'data-view="event-tree"' in api.get("hazards/H/diagram.svg?view=event-tree").text
    open_impairment(SYSTEM, Barrier.objects.get(), reason="Stuck.")
    assert drawn()[1] == []
    assert 'data-state="impaired"' in api.get("hazards/H/diagram.svg").text
    assert error_of(api.get("hazards/H/diagram.svg?view=pie")) == (400, "invalid", "view")
    assert error_of(api.get("hazards/H/diagram.svg?revision=1&state=current"))[2] == "state"
    assert api.get("hazards/H/diagram.svg?revision=3").status_code == 404


def test_answers_fit_the_schema(api, tank):
    schema = api.get("schema/").json()
    number = save(api, TANK, changes=[{"action": "remove", "code": "BUND"}]).split("/")[-2]
    for route, query in [
        *((f"hazards/{{code}}/{path}", "") for path in ("scenarios/", "timeline/", "comparison/")),
        ("hazards/{code}/scenarios/{id}/result/", ""),
        ("hazards/{code}/scenario-comparison/", f"?scenario={number}"),
        ("register-as-of/", f"?as_of={timezone.now().date()}"),
    ]:
        path = route.format(code=tank.code, id=number) + query
        content = schema["paths"][f"/api/v1/{route}"]["get"]["responses"]["200"]["content"]
        shape = content["application/json"]["schema"] | {"components": schema["components"]}
        Draft202012Validator(shape).validate(solved(lambda path=path: api.get(path)))
