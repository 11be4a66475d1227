"""What holds for every page: headers, error pages, and users' text staying text."""

import pytest
from django.template.loader import render_to_string
from django.test import Client
from lxml import etree

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites, uncertainty
from registry.services.jobs.runner import drain
from tests.registry.helpers import example
from tests.web.plant import TABS, Page, as_file, simple, store

HOSTILE = """<x-y onclick="a()">'{0}{{ 1 }}%s&amp;</x-y>"""


def renamed(data):
    if isinstance(data, list):
        return [renamed(entry) for entry in data]
    if not isinstance(data, dict):
        return data
    texts = {"name", "top_event", "label", "split", "equipment"}
    return {key: HOSTILE + value if key in texts else renamed(value) for key, value in data.items()}


def test_hostile_names_stay_text_and_nothing_is_inline(client, visit, engineer):
    area = sites.create_area(SYSTEM, sites.default_site(), name=HOSTILE)
    users.update_user(SYSTEM, engineer, first_name=HOSTILE)
    data = example("tank-overfill") | {"code": "H"}
    data["events"][1]["distribution"] = {"type": "lognormal", "error_factor": 3}
    store(data, solve=False)
    hazard = store(renamed(data) | {"description": HOSTILE}, reason=HOSTILE)
    hazards.update_hazard(SYSTEM, hazard, area=area, owner=engineer)
    uncertainty.start_uncertainty(SYSTEM, hazard, trials=100)
    drain()

    pages = [visit(f"/hazards/H/{tab}") for tab in [*TABS, "replace/"]]
    pages += [visit("/hazards/"), visit("/hazards/", search=HOSTILE, likelihood=HOSTILE)]
    pages.append(visit("/hazards/H/cut-sets/", outcome=HOSTILE))
    form = visit("/upload/").form("upload") | {"sources": as_file(simple(**{HOSTILE: 1}))}
    pages.append(Page(client.post("/upload/", form)))
    for page in pages:
        assert "<x-y" in page.text()
        assert not page.tree.xpath(
            "//x-y | //@onclick | //@style | //style | //script[not(@src)]"
            " | //*[contains(@src, '//') or contains(@href, '//')]"
        )
    drawing = etree.fromstring(client.get("/hazards/H/diagram.svg").content)
    assert not drawing.xpath("//*[local-name()='x-y']")


def test_pages_carry_the_policy_and_are_not_cached(client, engineer):
    for url in ("/hazards/", "/upload/", "/nowhere/"):
        response = client.get(url)
        assert response["Content-Security-Policy"].startswith("default-src 'self';")
        assert "unsafe" not in response["Content-Security-Policy"]
        assert "no-store" in response["Cache-Control"]


@pytest.mark.parametrize("code", ["new", "upload", "diagram.svg", "Ñandú-1.ß"])
def test_any_code_has_its_own_page(client, visit, code):
    store(simple(code))
    [link] = visit("/hazards/").tree.xpath("//table[@id='hazards']//tbody//a/@href")
    assert f"Hazard {code}" in visit(link).text()
    assert client.get(link + "document.json").json()["code"] == code


@pytest.mark.parametrize(
    ("url", "status", "heading"),
    [
        ("/hazards/NONE/", 404, "Not found"),
        ("/hazards/%00/", 404, "Not found"),
        ("/hazards/H/?state=best", 400, "Request not understood"),
        ("/hazards/H/document.json?revision=x", 404, "Not found"),
        ("/hazards/H/document.json?revision=" + "9" * 30, 404, "Not found"),
        ("/hazards/H/diagram.svg?view=x", 400, "must be one of"),
    ],
)
def test_a_bad_address_gets_a_clear_answer(client, engineer, url, status, heading):
    store(simple(), solve=False)
    response = client.get(url)
    assert (response.status_code, heading in response.content.decode()) == (status, True)


def test_a_form_without_its_token_is_refused(engineer):
    client = Client(enforce_csrf_checks=True)
    client.force_login(engineer)
    response = client.post("/upload/", {"sources": as_file(simple())})
    assert response.status_code == 403
    assert b"The form has expired" in response.content


def test_the_server_error_page_needs_no_request_and_no_database():
    assert "Something went wrong" in render_to_string("500.html")
