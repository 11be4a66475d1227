import pytest

from registry.decisions.scales import default_scales
from registry.services.decisions.scales import scales_of
from registry.services.jobs.runner import drain
from tests.actions.helpers import better, made, priced, save, settled
from tests.api.helpers import error_of
from tests.decisions.test_methods import HSE
from tests.registry.helpers import bowtie, item, revise, store
from tests.web.plant import Page

FINE = {
    "consequence": "a_death",
    "exposure": "rare",
    "probability": "unusual",
    "correction": "eliminated",
}


def proposed(plant, **fields):
    body = {"title": "Measure", "hazard": "H"} | fields
    return f"measures/{made(plant.engineer.post('measures/', body))['id']}/"


def test_measures_are_ranked_and_their_verdicts_follow_the_bow_tie(plant, client):
    api, user = plant.viewer, plant.users["engineer"]
    stated = {"frequency_avoided": 1e-5, "casualties": HSE}
    hse = proposed(plant, title="stated", cost=100_000, years=25, alarp=stated)
    proposed(
        plant, title="cheap", cost=10, years=10, scenario=save(plant.hazard, user, better(0.005)).pk
    )
    best = save(plant.hazard, user, better(0.001))
    dear = proposed(plant, title="dear", cost=9e3, yearly_cost=1, years=10, scenario=best.pk)
    proposed(plant, title="judged", cost=3000, fine=FINE)

    def ranking(order):
        rows = settled(api, f"measures/?ordering={order}")["results"]
        return [row["title"] for row in rows if row["appraisal"]["rank"]]

    def alarp(path):
        found = settled(api, path)["appraisal"]["alarp"]
        return found["benefit"], found["verdict"]

    assert api.get(dear).json()["appraisal"]["alarp"]["verdict"] == "undecided"
    client.force_login(user)
    solving = Page(client.get("/measures/")).text()
    assert "Being solved" in solving
    assert "Cannot be decided" not in solving
    assert ranking("risk_removed") == ["dear", "cheap"]
    assert ranking("cost_to_benefit") == ["cheap", "dear", "stated"]
    assert ranking("cost") == ["cheap", "judged", "dear", "stated"]
    assert ranking("fine") == ["judged"]
    assert alarp(hse) == (9283.5, "disproportionate")
    assert alarp(dear) == (900, "disproportionate")
    revise(priced(deaths=2, exposure=0.5))
    assert alarp(dear) == (pytest.approx(9e-5 * (1e6 + 2 * 1_336_800) * 0.5 * 10), "required")
    revise(priced(deaths=None))
    assert alarp(dear) == (900, "undecided")
    revise(priced(frequency=1, loss=1))
    assert api.get(hse).json()["appraisal"]["alarp"]["verdict"] == "undecided"
    assert [alarp(path)[1] for path in (hse, dear)] == ["intolerable"] * 2


def test_harm_that_moves_to_an_outcome_without_a_price_is_no_known_benefit(plant):
    worst = item("O", severity={"people": "high"}, loss=1e6, deaths=0)
    tree = {"barrier": "B", "works": {"outcome": "MILD"}, "fails": {"outcome": "O"}}
    outcomes = [worst, item("MILD", severity={"people": "low"})]
    revise(bowtie(threats=[item("T", frequency=0.01)], outcomes=outcomes, event_tree=tree))
    scenario = save(plant.hazard, plant.users["engineer"], better(0.001))
    found = settled(plant.viewer, proposed(plant, cost=1, years=1, scenario=scenario.pk))[
        "appraisal"
    ]
    assert (found["alarp"]["benefit"], found["alarp"]["verdict"]) == (None, "undecided")
    assert found["risk_removed"]["frequency"] == 0
    assert found["risk_removed"]["weighted"] == pytest.approx(9e-5 * (0.1 - 0.001))


def test_scores_need_no_frequency_and_follow_the_sites_scales(plant, client):
    store(bowtie("WORDS", barriers=[], threats=[item("T")]))
    drain()
    path = proposed(plant, hazard="WORDS", cost=3000, fine=FINE)
    assert plant.viewer.get(path).json()["appraisal"]["fine"]["justification"] == 75
    definition = plant.viewer.get("scales/main/").json()["definition"]
    definition["fine"]["consequence"][1]["value"] = 100
    change = {"definition": definition}
    assert plant.engineer.put("scales/main/", change).status_code == 403
    assert plant.stranger.get("scales/main/").status_code == 404
    assert plant.safety_manager.put("scales/main/", change).status_code == 200
    assert plant.safety_manager.call("PUT", "scales/main/", change, etag='"0"').status_code == 412
    found = plant.viewer.get(path).json()["appraisal"]
    assert (found["fine"]["score"], found["intolerable"]) == (300, "yes")

    client.force_login(plant.users["safety_manager"])
    form = Page(client.get("/settings/scales/")).form("form")
    refused = Page(client.post("/settings/scales/", form | {"fine-classes-4-limit": "5"}))
    assert "Fine: Classes: The limits must" in refused.text()
    form |= {"fine-consequence-1-label": "", "fine-consequence-1-value": ""}
    form |= {"fine-consequence-5-label": "One life", "fine-consequence-5-value": "2,5"}
    assert client.post("/settings/scales/", form).status_code == 302
    scales = scales_of(plant.hazard.site)
    assert (scales.fine.consequence[-1].code, scales.fine.consequence[-1].value) == (
        "one_life",
        2.5,
    )
    assert scales.pickers == default_scales().pickers
    found = plant.viewer.get(path).json()["appraisal"]
    assert found["fine"] is None and "a_death" in found["problems"]["fine.consequence"]
    assert "a_death" in Page(client.get(f"/{path}")).text()


def test_bad_inputs_roles_and_decisions(plant, client):
    for wrong, place in (
        ({"cost": -1}, "cost"),
        ({"cost": True}, "cost"),
        ({"yearly_cost": 5}, "years"),
        ({"years": 1, "alarp": {"loss": 5}}, "alarp.frequency_avoided"),
        (
            {"years": 1, "alarp": {"frequency_avoided": 1, "casualties": {"x": 1}}},
            "alarp.casualties",
        ),
        ({"fine": FINE | {"exposure": "often"}}, "fine.exposure"),
    ):
        answer = plant.engineer.post("measures/", {"title": "x", "hazard": "H"} | wrong)
        assert error_of(answer)[::2] == (400, place)
    assert plant.viewer.post("measures/", {"title": "x", "hazard": "H"}).status_code == 403
    path, manager = proposed(plant, cost=3000, fine=FINE), plant.safety_manager
    for name, status in (("engineer", 403), ("viewer", 403), ("stranger", 404)):
        assert getattr(plant, name).post(path + "adopt/", {}).status_code == status
        client.force_login(plant.users[name])
        assert (
            client.post(f"/{path}", {"step": "reject", "reject-reason": "x"}).status_code == status
        )
    assert plant.stranger.listed("measures/", "id") == []
    action = f"actions/{manager.post(path + 'adopt/', {'owner': 'engineer'}).json()['action']}/"
    assert manager.get(action).json()["owner"] == "engineer"
    assert plant.hazard.history.get(action="measure.adopted").after["fine_justification"] == 75
    assert plant.engineer.call("PATCH", path, {"cost": 1}).status_code == 409
    assert manager.post(path + "reconsider/", {}).status_code == 409
    manager.post(action + "cancel/", {"reason": "A better idea"})
    assert manager.post(path + "reconsider/", {}).json()["status"] == "proposed"
    assert manager.post(path + "reject/", {"reason": "Superseded"}).json()["status"] == "rejected"


def test_the_form_keeps_what_it_shows_and_does_not_undo_a_colleagues_change(plant, client):
    stated = {"frequency_avoided": 1e-5, "casualties": HSE}
    path = proposed(plant, cost=1234.5, years=25, alarp=stated, fine=FINE)
    before = plant.viewer.get(path).json()
    client.force_login(plant.users["engineer"])
    form = Page(client.get(f"/{path}edit/")).form("form")
    assert client.post(f"/{path}edit/", form).status_code == 302
    assert plant.viewer.get(path).json() == before
    half = form | {"pickers.exposure": "daily"}
    assert "needs all of its fields" in Page(client.post(f"/{path}edit/", half)).text()
    plant.engineer.call("PATCH", path, {"cost": 1})
    assert "changed since you read it" in Page(client.post(f"/{path}edit/", form)).text()
