"""The home page, the search, and the pages of barriers and equipment."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.models import Barrier, Equipment
from registry.services.accounts import tokens
from registry.services.base.permissions import SYSTEM
from registry.services.core import equipment, sites
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from tests.plant.helpers import api_of
from tests.registry.helpers import example, item
from tests.web.plant import TANK, Page, member, simple, store

pytestmark = pytest.mark.django_db


def test_the_home_page_tells_what_is_worst_what_changed_and_what_needs_me(client, visit, engineer):
    assert "The register is empty" in visit("/").text()
    store(simple("A-BAD", 0.5), simple("BLANK", outcomes=[]), simple("FAIR", 1e-3), owner=engineer)
    store(simple("Z-WORST", 5))
    page = visit("/")
    assert "2 hazards are intolerable now" in page.text()
    assert [row[0].split()[-1] for row in page.rows("worst")] == [
        "Z-WORST",
        "A-BAD",
        "FAIR",
        "BLANK",
    ]
    needs = page.text("needs-you")
    assert "Intolerable Hazard A-BAD" in needs
    assert "Unassessed Hazard BLANK" in needs
    assert "Z-WORST" not in needs

    store(simple("A-BAD", 1e-4), solve=False, reason="New relief valve.")
    page = visit("/")
    assert "It was intolerable when last solved" in page.text("needs-you")
    assert page.rows("worst")[0][1:] == ["–", "–", "Being solved out of date: Intolerable"]
    drain()
    news = visit("/").text("news")
    assert "Risk class changed: Hazard A-BAD Intolerable → Tolerable" in news
    assert "New relief valve." in news

    client.force_login(member("safety_manager"))
    assert "Hazard Z-WORST It has no owner" in visit("/").text("needs-you")


def test_an_impairment_shows_beside_the_design_wherever_it_matters(client, visit):
    store(example("tank-overfill"))
    assert "as designed" not in visit(TANK).text("answer")
    drawn = client.get(TANK + "diagram.svg").content
    ups = Equipment.objects.get(tag="UPS-1")
    open_impairment(SYSTEM, ups, reason="Batteries.")
    drain()

    page = visit(TANK)
    assert "Design risk Tolerable" in page.text("answer")
    assert "Current risk Intolerable" in page.text("answer")
    explosion = next(row for row in page.rows("outcomes") if "VCE" in row[0])
    assert explosion[2] == "2.5×10⁻⁵ /yr"
    assert explosion[3].startswith("4.8×10⁻³ /yr")
    assert b"Impaired" in client.get(TANK + "diagram.svg").content
    assert client.get(TANK + "diagram.svg?state=design").content == drawn
    for url, table in (("/", "worst"), ("/hazards/", "hazards")):
        assert "as designed: Tolerable" in visit(url).text(table)

    page = visit(f"/equipment/{ups.pk}/")
    assert "Petrol in tank TK-101" in page.text("uses")
    assert sorted(page.tree.xpath("//*[@id='ranked']//th//span[@class='code']/text()")) == [
        "ALARM",
        "FOAM",
        "TRIP",
    ]
    assert all("Impaired" in row[0] for row in page.rows("ranked"))
    trip = Barrier.objects.get(code="TRIP")
    assert "UPS-1 ✕ Impaired" in visit(f"/barriers/{trip.pk}/").text("facts")


def test_search_ignores_case_and_accents_and_follows_revisions(visit, engineer):
    data = simple(
        name="Depósito de AMONÍACO",
        events=[item("E", name="Fuga de amoníaco", probability=0.1, equipment="AMONÍACO-1")],
        barriers=[item("B", name="Válvula de amoníaco", fails_when="E")],
        threats=[item("T", name="Exceso de Amoniaco", frequency=1, barriers=["B"])],
        outcomes=[item("O", name="Nube de amoníaco, 100%")],
    )
    store(data, solve=False)
    store(
        data | {"code": "THEIRS"}, site=sites.create_site(SYSTEM, code="n", name="N"), solve=False
    )
    api = api_of(engineer)

    def kinds(words, **query):
        found = api.get("/api/v1/search/", {"q": words, **query}).json()["results"]
        return [hit["kind"] for hit in found]

    everything = ["hazard", "barrier", "equipment", "threat", "event", "outcome"]
    assert kinds("amoniaco") == kinds("AMONÍACO") == kinds("amoni\u0301aco") == everything
    assert kinds("amoniaco", page_size=4, page=2) == everything[4:]
    assert kinds("AMONIACO valvula", kind="barrier") == ["barrier"]
    assert kinds("%") == ["hazard", "outcome"]
    assert kinds("a_o") == kinds("\u0301") == []
    assert api.get("/api/v1/search/").status_code == 400
    links = visit("/search/", q="amoniaco").tree.xpath("//main//a[@class='name']/@href")
    assert len(links) == len(everything)
    assert all("amon" in visit(link.partition("#")[0]).text().lower() for link in links)
    assert "Nothing was found" in visit("/search/", q="\x00zz", kind="x", page="y").text()

    store(simple(), solve=False)
    assert kinds("amoniaco") == ["equipment"]


def test_lists_take_as_many_queries_for_many_rows_as_for_few(client):
    admin = member("administrator")
    client.force_login(admin)
    site = sites.default_site()

    def grow(numbers):
        for n in numbers:
            area = sites.create_area(SYSTEM, site, name=f"Area {n}")
            tag = equipment.create_equipment(SYSTEM, site, tag=f"PSV-{n}", area=area)
            own = item("B", name="Hazard relief", pfd=0.1, equipment=tag.tag)
            shared = item("S", pfd=0.1, shared=True, equipment="P-1")
            threat = item("T", frequency=1, barriers=["B", "S"])
            data = simple(f"H{n}", barriers=[own, shared], threats=[threat])
            store(data, area=area, owner=admin, solve=False)
            open_impairment(SYSTEM, tag, reason="Overhaul.")
            tokens.create_token(SYSTEM, member("viewer", name=f"user{n}"), name="Script")
        drain()

    def counts():
        urls = ["/", "/barriers/", "/equipment/", "/search/?q=hazard"]
        urls += [f"/barriers/{Barrier.objects.get(code='S').pk}/"]
        urls += [f"/equipment/{Equipment.objects.get(tag='P-1').pk}/"]
        urls += [f"/settings/{name}/" for name in ("areas", "users", "tokens", "audit")]
        urls += [f"/api/v1/{name}/" for name in ("barrier-ranking", "users", "roles", "tokens")]
        found = {}
        for url in [*urls, "/api/v1/search/?q=hazard"]:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found[url] = len(queries)
        return found

    grow(range(1))
    few = counts()
    grow(range(1, 5))
    assert [url for url, count in counts().items() if count > few[url]] == []


def test_equipment_and_areas_are_added_changed_and_refused_beside_the_field(client, visit):
    store(simple(barriers=[item("B", pfd=0.1, equipment="PSV-1")]), solve=False)
    client.post("/settings/areas/", {"name": "Tank farm"})
    again = Page(client.post("/settings/areas/", {"name": "TANK FARM"}))
    assert "already has an area" in again.text("id_name_error")
    area = sites.default_site().areas.get()
    twice = Page(client.post("/equipment/new/", {"tag": "psv - 1", "name": "Kept"}))
    assert "already has this tag" in twice.text("id_tag_error")
    assert twice.form("form")["name"] == "Kept"
    client.post("/equipment/new/", {"tag": "P-2", "area": area.pk})
    assert [row[0] for row in visit("/equipment/", area=area.pk).rows("equipment")] == ["P-2"]

    used = Equipment.objects.get(tag="PSV-1")
    url = f"/equipment/{used.pk}/edit/"
    form = visit(url).form("form")
    assert "still names it" in Page(client.post(url, form | {"retired": "on"})).text()
    equipment.update_equipment(SYSTEM, used, name="A colleague's change")
    client.post(url, form | {"area": area.pk})
    used.refresh_from_db()
    assert (used.name, used.area, used.retired) == ("A colleague's change", area, False)

    url = f"/settings/areas/{area.pk}/"
    client.post(url, visit(url).form("form") | {"retired": "on"})
    assert visit("/settings/areas/").rows("areas")[0][:3] == ["Tank farm Retired", "0", "2"]
    assert len(visit("/equipment/", area=area.pk).rows("equipment")) == 2
