import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.jobs.runner import drain
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import bowtie, item, member, store


def tagged(code, **keys):
    barriers = [item("B", pfd=0.01, shared=True), item(f"B-{code}", equipment=f"XV-{code}")]
    return bowtie(code, barriers=barriers, **keys)


@pytest.fixture
def plant(api):
    store(tagged("MID", name="Depósito de ÁCIDO"), owner=member("engineer"))
    store(bowtie("BAD", pfd=0.5, name="100% full"), status="draft")
    store(bowtie("GOOD", pfd=1e-6))
    drain()
    store(bowtie("NEW"))


def test_filters_search_and_ordering(api, plant):
    for query, codes in {
        "": ["BAD", "MID", "NEW", "GOOD"],
        "search=acido+DEPOSITO": ["MID"],
        "search=%C3%A1CIDO": ["MID"],
        "search=%25": ["BAD"],
        "search=xv-mid": ["MID"],
        "risk_class=acceptable": ["GOOD"],
        "risk_class=intolerable&state=inherent": ["BAD", "MID", "GOOD"],
        "likelihood=occasional&severity=high": ["MID"],
        "solve_status=pending": ["NEW"],
        "status=draft": ["BAD"],
        "owner=engineer": ["MID"],
        "equipment=xv-mid": ["MID"],
        "barrier=B-MID": ["MID"],
        "site=elsewhere": [],
        "ordering=-top_frequency": ["BAD", "MID", "GOOD", "NEW"],
        "ordering=top_frequency": ["GOOD", "MID", "BAD", "NEW"],
        "ordering=code&page_size=3&page=2": ["NEW"],
    }.items():
        assert api.listed(f"hazards/?{query}") == codes, query
    page = api.get("hazards/?page_size=3").json()
    assert (page["count"], page["previous"], "page=2" in page["next"]) == (4, None, True)


def test_barriers_and_equipment_say_where_they_are_used(api, plant):
    store(tagged("SECOND"))
    [barrier] = api.get("barriers/?shared=true").json()["results"]
    assert barrier == api.get(f"barriers/{barrier['id']}/").json()
    assert [use["hazard"] for use in barrier["used_in"]] == ["MID", "SECOND"]
    assert barrier["used_in"][0]["places"] == [{"role": "prevents", "code": "T"}]
    assert api.listed("barriers/?hazard=MID") == ["B", "B-MID"]
    assert api.listed("equipment/?tag=xv-mid", "used_in") == [[{"hazard": "MID", "code": "B-MID"}]]
    assert api.listed("audit/?since=2999-01-01T00:00+02:00") == []
    assert len(api.listed("audit/?until=2999-01-01&object_type=hazard", "action")) == 5
    assert api.listed("jobs/?status=queued", "hazard") == ["SECOND", "NEW"]
    assert api.listed("audit/?action=hazard.created&search=goo", "hazard") == ["GOOD"]


def test_sites_areas_and_equipment_are_written_and_audited(api):
    site = {"code": "north", "name": "North", "time_zone": "Europe/Madrid"}
    assert error_of(api.post("sites/", site | {"time_zone": "Mars"}))[2] == "time_zone"
    assert [api.post("sites/", site).status_code for _ in range(2)] == [201, 409]
    assert api.call("PATCH", "sites/north/", {"name": "Norte"}).json()["name"] == "Norte"
    area = api.post("areas/", {"site": "north", "name": "Almacén"}).json()["id"]
    assert api.post("areas/", {"site": "north", "name": "almacen"}).status_code == 409
    assert error_of(api.post("equipment/", {"tag": "P 1", "area": area}))[2] == "area"
    pump = api.post("equipment/", {"tag": "P 1", "area": area, "site": "north"}).json()["id"]
    assert api.post("equipment/", {"tag": "p1", "site": "north"}).status_code == 409
    for path in (f"equipment/{pump}/", f"areas/{area}/"):
        assert api.call("PATCH", path, {"retired": True}).json()["retired"] is True
    assert api.listed("audit/?site=north&ordering=sequence", "action") == [
        *("site.created", "site.updated", "area.created"),
        *("equipment.created", "equipment.updated", "area.updated"),
    ]


def test_a_matrix_is_replaced_under_its_etag(api, plant):
    before = api.get("matrices/main/")
    definition = before.json()["definition"]
    definition["likelihoods"][4]["classes"][2] = "purple"
    refused = api.put("matrices/main/", {"definition": definition})
    assert error_of(refused)[2] == "definition.likelihoods[4].classes[2]"
    definition["likelihoods"][4]["classes"][2] = "tolerable"
    assert api.put("matrices/main/", {"definition": definition}).status_code == 200
    assert api.get("hazards/GOOD/").json()["risk_class"] == "tolerable"
    assert api.listed("matrices/", "version") == [2]
    again = api.call("PUT", "matrices/main/", {"definition": definition}, etag=before["ETag"])
    assert again.status_code == 412


@pytest.mark.django_db
def test_a_longer_list_takes_no_more_queries():
    manager = member("safety_manager")
    api = client_of(manager)
    api.get("sites/")

    def counts(codes):
        for code in codes:
            area = sites.create_area(SYSTEM, sites.default_site(), name=code)
            events = [item(f"E-{code}", shared=True)]
            store(tagged(code, events=events), manager, area=area, owner=manager)
        drain()
        found = {}
        for name in ("hazards", "barriers", "equipment", "shared-items", "areas", "jobs", "audit"):
            with CaptureQueriesContext(connection) as queries:
                assert api.get(f"{name}/").json()["count"] >= len(codes)
            found[name] = len(queries)
        return found

    few = counts("A")
    assert counts("CDEFG") == few
    assert max(few.values()) <= 10
