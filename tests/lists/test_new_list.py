import pytest
from lxml import html

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from tests.api.helpers import client_of, error_of
from tests.exports.books import records
from tests.lists.area_list import UnitListing
from tests.registry.helpers import member, other_site

pytestmark = [pytest.mark.django_db, pytest.mark.urls("tests.lists.area_list")]

NAMES = ["Tank farm", "<b>Boilers</b>", "Tanker bay"]


@pytest.fixture
def north():
    site = other_site()
    sites.create_area(SYSTEM, site, name="Secret tanks")
    return site


@pytest.fixture
def viewer(client, north):
    for name in NAMES:
        sites.create_area(SYSTEM, sites.default_site(), name=name)
    client.force_login(user := member("viewer"))
    return user


def tree_of(client, query=""):
    return html.fromstring(client.get(f"/units/{query}").content)


def names_on(tree):
    return [cell.text_content().strip() for cell in tree.xpath("//tbody/tr/th[@scope='row']")]


def test_the_page_filters_sorts_and_pages(client, viewer, monkeypatch):
    tree = tree_of(client)
    assert names_on(tree) == NAMES
    assert [cell.text.strip() for cell in tree.xpath("//tbody//td[@class='number']")] == ["0"] * 3
    assert tree.xpath("//thead//a/@href") == ["/units/?ordering=name"]

    tree = tree_of(client, "?search=tank&ordering=-name")
    assert names_on(tree) == ["Tanker bay", "Tank farm"]
    assert tree.xpath("//th/@aria-sort") == ["descending"]
    assert tree.xpath("//input[@name='ordering']/@value") == ["-name"]
    assert "Nothing matches" in tree_of(client, "?search=jetty").text_content()

    monkeypatch.setattr(UnitListing, "page_size", 2)
    [following] = tree_of(client).xpath("//a[@rel='next']/@href")
    assert names_on(tree_of(client, following)) == NAMES[2:]


def test_the_api_and_both_downloads_give_the_same_rows(client, viewer):
    api, query = client_of(viewer), "?search=tank&ordering=-name"
    assert api.get(f"units/{query}").json()["results"] == [
        {"site": "main", "name": name, "retired": False} for name in ("Tanker bay", "Tank farm")
    ]
    for link in ("CSV", "XLSX"):
        [address] = tree_of(client, query).xpath(f"//a[text()='{link}']/@href")
        for file in (client.get(f"/units/{address}"), api.get(f"units/{address}")):
            assert 'filename="units-' in file["Content-Disposition"]
            assert [row["name"] for row in records(file.content)] == ["Tanker bay", "Tank farm"]


def test_it_keeps_to_the_actors_sites(client, viewer, north):
    api = client_of(viewer)
    for query in ("", "?format=csv", f"?site={north.pk}", f"?site={north.code}"):
        assert b"Secret" not in client.get(f"/units/{query}").content
        assert b"Secret" not in api.get(f"units/{query}").content
    users.set_role(SYSTEM, viewer, north, "viewer")
    assert names_on(tree_of(client, f"?site={north.pk}")) == ["Secret tanks"]
    assert api.get(f"units/?site={north.code}").json()["count"] == 1
    client.logout()
    assert client.get("/units/")["Location"] == "/accounts/login/?next=/units/"


def test_an_invalid_filter_shows_its_error_and_gives_no_rows_and_no_file(client, viewer):
    for query in ("?ordering=colour", "?ordering=colour&format=csv"):
        tree = tree_of(client, query)
        assert "colour is not one of the available choices" in tree.text_content()
        assert not tree.xpath("//table")
        assert UnitListing.empty_text not in tree.text_content()
    assert error_of(client_of(viewer).get("units/?ordering=colour")) == (400, "invalid", "ordering")
