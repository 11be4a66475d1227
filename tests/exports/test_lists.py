import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.timezone import localdate
from lxml import html

from registry.listing import downloads as lists
from registry.models import Assessment
from registry.services.jobs.runner import drain
from tests.api.helpers import client_of, error_of
from tests.exports.books import records
from tests.registry.helpers import bowtie, member, other_site, store
from tests.support.demo import demo_administrator
from tests.web.crawl import HAZARD

pytestmark = pytest.mark.django_db

NEEDED = {"search/": "&q=tank", "register-as-of/": f"&as_of={localdate()}"}


def test_every_list_of_the_api_and_of_the_pages_downloads(client):
    admin = demo_administrator()
    api, checked = client_of(admin), 0
    for template, operations in api.get("schema/").json()["paths"].items():
        answers = operations.get("get", {}).get("responses", {})
        if "text/csv" not in answers.get("200", {}).get("content", {}) or "exports/" in template:
            continue
        path = template.removeprefix("/api/v1/").replace("{code}", HAZARD)
        path += "?page_size=1" + NEEDED.get(path, "")
        if (answer := api.get(path)).status_code == 200:
            checked += 1
            assert len(records(api.get(f"{path}&format=csv").content)) == answer.json()["count"]
    assert checked >= 35

    client.force_login(admin)
    for name in PAGES:
        page = client.get(name)
        total = page.context["page"].paginator.count
        [link] = html.fromstring(page.content).xpath("//a[text()='XLSX']/@href")
        assert len(records(client.get(name.partition("?")[0] + link).content)) == total, name
    narrowed = records(client.get("/hazards/?search=overfill&format=csv").content)
    shown = client.get("/hazards/?search=overfill").context["page"]
    assert [row["code"] for row in narrowed] == [hazard.code for hazard in shown]
    assert 0 < len(narrowed) < api.get("hazards/").json()["count"]


PAGES = [
    *("/hazards/?risk_class=tolerable", "/barriers/", "/equipment/", "/impairments/", "/tests/"),
    *("/tests/?view=results", "/tests/?view=rates", "/actions/", "/incidents/", "/reviews/"),
    *("/measures/", "/quality/", "/settings/audit/?action=hazard.created", "/settings/users/"),
    f"/hazards/{HAZARD}/history/",
]


def test_what_is_unknown_or_a_bound_is_not_a_number():
    store(bowtie("EXACT"))
    store(bowtie("BOUND"))
    drain()
    Assessment.objects.filter(hazard__code="BOUND").update(top_is_bound=True)
    store(bowtie("WAITING"))
    rows = records(client_of(member("viewer")).get("hazards/?format=xlsx").content)
    keys = ("status", "top_frequency", "top_frequency_upper_bound")
    assert {row["code"]: [row[f"risk.current.{key}"][:7] for key in keys] for row in rows} == {
        "EXACT": ["solved", "0.001", "n/a"],
        "BOUND": ["solved", "n/a", "≤ 0.001"],
        "WAITING": ["pending", "n/a", "n/a"],
    }


def test_downloads_keep_to_rights_and_limits(client, monkeypatch):
    store(bowtie("A"))
    store(bowtie("B2"))
    viewer, stranger = member("viewer"), member("engineer", other_site())
    api = client_of(viewer)
    assert records(client_of(stranger).get("hazards/?format=csv").content) == []
    assert error_of(client_of(stranger).get("exports/register.xlsx?site=main"))[0] == 400
    assert api.get("audit/?format=csv").status_code == api.get("audit/").status_code
    assert error_of(api.get("hazards/?format=pdf")) == (400, "invalid", "format")
    assert api.get("exports/template/?kind=lopa&format=csv").text.startswith("\ufeffScenario,")
    client.force_login(stranger)
    assert records(client.get("/hazards/?format=csv").content) == []
    assert (
        client.get(f"/exports/?workbook=site-{viewer.memberships.get().site_id}").status_code == 404
    )
    client.force_login(viewer)
    assert client.get("/settings/audit/?format=csv").status_code == 403
    monkeypatch.setattr(lists, "MAX_ROWS", 1)
    assert error_of(api.get("hazards/?format=csv")) == (400, "invalid", "format")
    assert "Narrow the list" in client.get("/hazards/?format=csv", follow=True).text


def test_the_api_says_which_code_page_it_inferred():
    body = json.dumps(bowtie(name="Presión alta"), ensure_ascii=False).encode("cp1252")
    answer = client_of(member("engineer")).post("hazards/", body)
    assert (answer.json()["name"], answer["X-Inferred-Encoding"]) == ("Presión alta", "cp1252")


def test_a_longer_register_downloads_in_no_more_queries(client):
    def queries_for_the_file():
        with CaptureQueriesContext(connection) as queries:
            assert records(client.get("/hazards/?format=csv").content)
        return len(queries)

    client.force_login(member("viewer"))
    store(bowtie("A"))
    for_one = queries_for_the_file()
    store(bowtie("C"))
    store(bowtie("D"))
    assert queries_for_the_file() == for_one
