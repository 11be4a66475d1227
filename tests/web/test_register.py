import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from registry.lists.hazards import HazardListing
from registry.matrix import default_matrix
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, matrices, sites
from registry.services.jobs.runner import drain
from tests.web.plant import simple, store

URL = "/hazards/"


@pytest.fixture
def plant(engineer):
    area = sites.create_area(SYSTEM, sites.default_site(), name="Tank farm")
    mild = [{"code": "O", "name": "Upset", "severity": {"people": "low"}}]
    store(simple("A-GOOD", 1e-3, outcomes=mild), simple("B-OPEN", 0.3, outcomes=[]))
    store(simple("C-FAIR", 5e-5, pfd=1, name="Depósito"), area=area, owner=engineer)
    store(simple("D-BAD", 0.5))
    hazards.update_hazard(SYSTEM, store(simple("E-GONE", 0.5)), status="retired")
    return area


def cells(page):
    links = page.tree.xpath("//a[@class='matrix-cell']")
    return {" ".join(link.text_content().split()): link.get("href") for link in links}


def test_an_empty_register_says_what_to_do(visit):
    assert "Draw the first" in visit(URL).text()


def test_the_worst_come_first_and_the_retired_not_at_all(visit, plant):
    page = visit(URL)
    assert page.codes() == ["D-BAD", "C-FAIR", "B-OPEN", "A-GOOD"]
    assert [row[-1] for row in page.rows("hazards")] == [
        "Intolerable",
        "Tolerable",
        "Unassessed",
        "Acceptable",
    ]
    assert page.rows("hazards")[0][3] == "5×10⁻³ /yr"


def test_filters(visit, plant, engineer):
    for query in ({"search": "DEPOSITO"}, {"area": plant.pk}, {"owner": engineer.pk}):
        assert visit(URL, **query).codes() == ["C-FAIR"]
    assert visit(URL, risk_class="unassessed").codes() == ["B-OPEN"]
    assert visit(URL, status="retired").codes() == ["E-GONE"]
    assert len(visit(URL, status="all").codes()) == 5
    assert "No hazard matches" in visit(URL, search="nothing").text()


def test_a_filter_that_is_not_valid_lists_nothing_rather_than_everything(visit, plant):
    for query in ({"area": 10**30}, {"state": "best"}, {"ordering": "pk"}, {"search": "\0"}):
        page = visit(URL, **query)
        assert "is not valid" in page.text()
        assert page.codes() == []


def test_ordering(visit, plant):
    assert visit(URL, ordering="-frequency").codes() == ["D-BAD", "B-OPEN", "C-FAIR", "A-GOOD"]
    assert visit(URL, ordering="name").codes()[:2] == ["C-FAIR", "A-GOOD"]
    assert visit(URL, ordering="-area").codes()[0] == "C-FAIR"
    store(simple("Z-GUARDED", 0.5, pfd=1e-5))
    assert visit(URL).codes()[:3] == ["D-BAD", "C-FAIR", "Z-GUARDED"]
    assert visit(URL, state="inherent").codes()[:3] == ["D-BAD", "Z-GUARDED", "C-FAIR"]


def test_a_cell_of_the_matrix_lists_what_it_counts(visit, plant):
    current = cells(visit(URL))
    assert list(current) == [
        "Periodic, Catastrophic: 1 Intolerable",
        "Remote, Catastrophic: 1 Tolerable",
        "Improbable, Low: 1 Acceptable",
    ]
    chosen = visit(current["Remote, Catastrophic: 1 Tolerable"])
    assert chosen.codes() == ["C-FAIR"]
    assert cells(chosen)["Remote, Catastrophic: 1 Tolerable"] == URL
    inherent = cells(visit(URL, state="inherent"))
    assert visit(inherent["Frequent, Catastrophic: 1 Intolerable"]).codes() == ["D-BAD"]


def test_different_matrices_are_never_added_up(visit, plant, engineer):
    other = sites.create_site(SYSTEM, code="north", name="North works")
    users.set_role(SYSTEM, engineer, other, "viewer")
    store(simple("N", 0.5), site=other)
    assert "Periodic, Catastrophic: 2 Intolerable" in cells(visit(URL))

    definition = default_matrix().model_dump(mode="json")
    definition["styles"] = {"intolerable": {"label": "Stop", "colour": "#123456"}}
    matrices.set_matrix(SYSTEM, other, definition)
    assert "different matrices" in visit(URL).text()
    page = visit(URL, site=other.pk)
    assert list(cells(page)) == ["Periodic, Catastrophic: 1 Stop"]
    assert page.tree.xpath("//table[@id='hazards']//rect[@fill='#123456']")


def test_paging_keeps_the_filters(visit, plant, monkeypatch):
    monkeypatch.setattr(HazardListing, "page_size", 2)
    [following] = visit(URL, search="hazard").tree.xpath("//a[@rel='next']/@href")
    assert visit(URL + following).codes() == ["A-GOOD"]


def test_the_number_of_queries_does_not_grow(client, plant, engineer):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get(URL)
        return len(captured)

    few = queries()
    store(*(simple(f"H{n}") for n in range(20)), area=plant, owner=engineer, solve=False)
    assert queries() == few <= 20


def test_a_changed_hazard_keeps_its_place_but_not_its_figures(client, visit, plant):
    before = visit(URL)
    assert client.get(URL, headers=before.poll_headers()).status_code == 204
    store(simple("D-BAD", 1e-4), solve=False)
    assert client.get(URL, headers=before.poll_headers()).status_code == 200

    pending = visit(URL)
    first = pending.rows("hazards")[0]
    assert (first[3], first[-1]) == ("–", "Being solved out of date: Intolerable")
    assert "Periodic, Catastrophic: 1 Intolerable" not in cells(pending)
    drain()
    assert client.get(URL, headers=pending.poll_headers()).status_code == 200
