import pytest

import solver
from registry.matrix import default_matrix
from registry.models import Barrier, Hazard
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, matrices, sites
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from tests.plant.helpers import api_of
from tests.registry.helpers import example, item
from tests.web.plant import Page, member, sharing, simple, store

pytestmark = pytest.mark.django_db

WEIGHTS = {"low": 1e-3, "moderate": 1e-2, "high": 0.1, "catastrophic": 1}


@pytest.fixture
def ranking():
    api = api_of(member("viewer"))
    return lambda **query: api.get("/api/v1/barrier-ranking/", query).json()["results"]


def test_importance_is_what_solving_with_the_barrier_failed_gives(ranking):
    on_demand = simple("DEMAND", demands_per_year=12)
    on_demand["threats"] = [item("T", probability=0.1, barriers=["B"])]
    documents = [example("tank-overfill"), example("gas-leak"), on_demand, simple("SURE", pfd=0)]
    store(*documents)
    found = {(row["hazards"][0]["hazard"], row["code"]): row for row in ranking()}
    assert len(found) == sum(len(data["barriers"]) for data in documents)
    for data in documents:
        document = solver.parse_document(data)
        before = solver.solve(document)["outcomes"]
        for barrier in document.barriers:
            after = solver.solve(document, overrides={barrier.code: True})["outcomes"]
            rises = [
                (max(new["frequency"] - old["frequency"], 0), outcome.severity.values())
                for outcome, old, new in zip(document.outcomes, before, after, strict=True)
                if outcome.harmful
            ]
            weighted = [r * max(map(WEIGHTS.get, levels), default=1e-3) for r, levels in rises]
            row = found[document.code, barrier.code]
            assert row["rise"] == pytest.approx(sum(rise for rise, _levels in rises))
            assert row["importance"] == pytest.approx(sum(weighted))
    order = [row["importance"] for row in found.values()]
    assert order == sorted(order, reverse=True)
    assert found["TK-101-OVERFILL", "TRIP"]["risk_class"] == "intolerable"


def test_a_shared_barrier_is_summed_and_follows_every_change(ranking):
    store(sharing("A"), sharing("C"))
    [row] = ranking()
    assert (row["importance"], row["gaps"]) == (pytest.approx(2 * 0.099), [])

    store(sharing("D"), solve=False)
    [row] = ranking()
    assert (row["importance"], row["gaps"]) == (pytest.approx(2 * 0.099), ["pending"])

    hazards.update_hazard(SYSTEM, Hazard.objects.get(code="A"), status="retired")
    open_impairment(SYSTEM, Barrier.objects.get(), reason="Being out must not lower its rank.")
    drain()
    [row] = ranking()
    assert [use["hazard"] for use in row["hazards"]] == ["C", "D"]
    assert (row["importance"], row["gaps"]) == (pytest.approx(2 * 0.099), [])

    wider = default_matrix().model_dump()
    wider["severities"].append({"code": "worse", "label": "Worse"})
    for line in wider["likelihoods"]:
        line["classes"].append("intolerable")
    matrices.set_matrix(SYSTEM, sites.default_site(), wider)
    assert ranking()[0]["importance"] == pytest.approx(2 * 0.0099)


def test_what_is_not_known_is_marked_and_ranks_above_nothing(ranking, client, settings):
    store(
        simple("KNOWN"),
        simple("IDLE", frequency=0),
        simple("NO-NUMBER", threats=[item("T", barriers=["B"])]),
        simple("NO-CREDIT", barriers=[item("B")]),
        simple("NO-OUTCOME", outcomes=[]),
        simple("NO-SEVERITY", outcomes=[item("O")]),
    )
    settings.SOLVER_NODES = 1
    store(example("tank-overfill"))
    store(simple("PENDING"), solve=False)
    rows = {row["hazards"][0]["hazard"]: row for row in ranking()}
    assert {code: (row["importance"], row["gaps"]) for code, row in rows.items()} == {
        "KNOWN": (pytest.approx(0.099), []),
        "NO-SEVERITY": (pytest.approx(0.099e-3), ["no_severity"]),
        "NO-NUMBER": (None, ["no_number"]),
        "NO-CREDIT": (None, ["no_credit"]),
        "NO-OUTCOME": (None, ["no_outcome"]),
        "TK-101-OVERFILL": (None, ["bounded"]),
        "PENDING": (None, ["pending"]),
        "IDLE": (0, []),
    }
    assert list(rows)[-1] == "IDLE"
    assert [row["hazards"][0]["hazard"] for row in ranking(incomplete=False)] == ["KNOWN", "IDLE"]

    client.force_login(member("engineer"))
    shown = [row[-1] for row in Page(client.get("/barriers/")).rows("ranked")]
    assert shown[:2] == ["0.099 /yr", "at least 9.9×10⁻⁵ /yr a severity is missing"]
    assert all(text.startswith("not known") for text in shown[2:-1])
    for barrier in Barrier.objects.all():
        assert "None" not in Page(client.get(f"/barriers/{barrier.pk}/")).text("answer")
