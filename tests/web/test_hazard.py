"""The figures expected of the worked examples are the published and enumerated ones."""

import pytest

import solver
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites
from registry.services.jobs.runner import drain
from registry.web.hazards import tables
from tests.registry.helpers import example
from tests.support.needs import ROOT
from tests.web.plant import TABS, TANK, Page, member, simple, store, words

H = "/hazards/H/"


@pytest.fixture
def tank(engineer):
    return store(example("tank-overfill"))


def test_the_page_leads_with_its_answer(visit, tank):
    page = visit(TANK)
    answer = page.text("answer")
    assert answer.startswith("Current risk Tolerable")
    assert "Vapour cloud explosion 2.5×10⁻⁵ /yr about once in 40,000 years" in answer
    assert "1 of 1 missed" in answer
    assert "Failure that matters most Instrument power fails on demand" in answer
    assert page.rows("outcomes")[0][3:] == [
        "1×10⁻⁶ /yr ✕ Missed by a factor of 25",
        "Intolerable",
        "Tolerable",
        "Tolerable",
    ]
    assert page.tree.xpath("//div[@data-diagram]//svg")


def test_the_inherent_state_says_what_it_is(visit, tank):
    page = visit(TANK, state="inherent")
    assert "with every barrier failed" in page.text()
    assert "Top event 0.08 /yr" in page.text("answer")  # 0.1 × 0.3 + 0.05
    assert page.tree.xpath(f"//a[@href='{TANK}sequences/?state=inherent']")


def test_cut_sets_stand_beside_their_approximations(visit):
    store(example("reactor-burst"))
    page = visit("/hazards/REACTOR-BURST/cut-sets/")
    assert "5 minimal cut sets" in page.text()
    assert page.rows("cut-sets")[0][1:3] == ["3", "6×10⁻⁶ /demand"]
    exact, rare_event, upper_bound = (row[1] for row in page.rows("approximations"))
    assert exact == "1.982×10⁻⁵ /demand"
    assert rare_event == upper_bound == "2.025×10⁻⁵ /demand 2.2% too high"


def test_cut_sets_and_importance_of_an_outcome(visit, tank):
    page = visit(TANK + "cut-sets/", outcome="VCE")
    assert page.rows("cut-sets")[0][2] == "1.5×10⁻⁵ /yr"  # 0.05 × 0.005 × 0.4 × 0.15
    text = visit(TANK + "importance/", outcome="VCE", by="raw").text()
    assert text.split("Structural ")[2].startswith("Instrument power fails on demand UPS 96%")
    assert " 193 " in text  # 4.799753e-3 / 2.4868e-5
    assert "has no outcome GONE" in visit(TANK + "importance/", outcome="GONE").text()


def test_sequences_threats_and_barriers(visit, tank):
    assert visit(TANK + "sequences/").rows("sequences")[2][1:4] == [
        "Gas detection and foam blanket: fails The vapour ignites: yes Weather: Calm",
        "Vapour cloud explosion",
        "2.5×10⁻⁵ /yr",
    ]
    page = visit(TANK + "barriers/")
    assert page.rows("threats")[0][-1] == "3.7×10⁻⁴ /yr"
    assert page.rows("threats")[0][1] == "0.1 /yr Level gauge sticks"
    assert page.rows("barriers")[3][-1] == "0.03 /demand"


def test_the_warning_gives_what_independence_would_have(visit, tank):
    page = visit(TANK + "warnings/")
    assert page.rows("independence")[-1][1:] == ["2.5×10⁻⁵ /yr", "3.8×10⁻⁷ /yr", "66 ×"]
    assert "“Instrument power fails on demand”" in page.text("warnings")
    assert "3.8×10⁻⁷ /yr" in page.text("warnings")


def test_safety_functions_show_their_sil(visit):
    channels = {"voting": "1oo1", "undetected_rate": 1e-6, "test_interval_hours": 8760}
    events = [{"code": "E", "name": "Valve", "channels": channels}]
    store(simple(events=events, barriers=[{"code": "B", "name": "Trip", "fails_when": "E"}]))
    rows = visit(H + "barriers/").rows("safety-functions")
    assert ["Valve E", "1oo1", "4.38×10⁻³", "SIL 2"] in rows


def test_no_tab_shows_a_figure_of_the_revision_before(client, visit, tank):
    changed = example("tank-overfill")
    changed["events"][1]["probability"] = 0.5
    store(changed, solve=False)
    for tab in TABS:
        page = visit(TANK + tab)
        assert "Being solved out of date: Tolerable" in page.text()
        assert "2.5×10⁻⁵" not in page.text()
        assert "6.6×10⁻⁴" not in page.text()
        assert client.get(TANK + tab, headers=page.poll_headers()).status_code == 204
    assert client.get(TANK + "result.json").status_code == 302
    drain()
    assert client.get(TANK, headers=page.poll_headers()).status_code == 200
    assert visit(TANK).text("answer").startswith("Current risk Intolerable")


def test_a_failure_shows_its_cause_and_can_be_retried(client, visit, monkeypatch):
    def refuse(*args, **kwargs):
        raise solver.BudgetExceeded("Too large for the budget.")

    with monkeypatch.context() as patch:
        patch.setattr(solver, "solve", refuse)
        store(simple())
    for tab in TABS[:6]:
        assert "risk is not known Too large for the budget." in visit(H + tab).text()
    assert visit("/hazards/").rows("hazards")[0][-1] == "✕ Not solved"
    client.post(H + "solve/")
    drain()
    assert "1×10⁻³ /yr" in visit(H).text("answer")


def test_what_is_judged_or_unknown_says_so(visit):
    [document] = solver.read_files([ROOT / "registry/demo/hazards/vessel-entry.yaml"])
    store(document.to_data() | {"code": "H"})
    page = visit(H)
    assert "Remote judged by the team, not computed Top event not known" in page.text("answer")
    assert page.rows("outcomes")[0][-3] == "Tolerable judged, may be worse"
    assert "Tolerable, judged" in words(page.tree.xpath("//div[@data-diagram]")[0])
    assert visit(H + "cut-sets/").rows("cut-sets")[0][2] == "not known"
    assert visit("/hazards/").rows("hazards")[0][3].startswith("not known")
    for tab in TABS:
        assert " 0 /" not in visit(H + tab).text()


def test_an_outcome_that_nothing_leads_to_is_not_shown_as_impossible(visit):
    data = simple(event_tree={"outcome": "SAFE"})
    data["outcomes"].append({"code": "SAFE", "name": "Nothing", "harmful": False})
    store(data)
    page = visit(H)
    assert page.rows("outcomes")[0][2] == "no branch leads here"
    assert page.text("answer").startswith("Current risk Unassessed")


def test_bounds_are_marked_wherever_they_appear(visit, monkeypatch):
    solve = solver.solve

    def bounded(*args, **kwargs):
        result = solve(*args, **kwargs) | {"exact": False}
        targets = [result["top"], *result["outcomes"]]
        for part in [*targets, *result["threats"], *result["barriers"], *result["sequences"]]:
            part |= {"value": None, "bounds": {"lower": part["value"] / 9, "upper": part["value"]}}
        for part in targets:
            part |= {"frequency": None, "frequency_bounds": part["bounds"], "importance": []}
            del part["cut_sets"]
        return result

    monkeypatch.setattr(solver, "solve", bounded)
    data = simple(frequency=0.121)
    data["outcomes"][0]["target_frequency"] = 5e-4
    store(data)
    between = "between 1.3×10⁻⁴ and 1.3×10⁻³ /yr (bounds)"
    assert visit(H).rows("outcomes")[0][2:4] == [between, "5×10⁻⁴ /yr Not shown to be met"]
    assert visit(H + "barriers/").rows("threats")[0][-1] == between
    assert visit(H + "sequences/").rows("sequences")[0][3] == between
    assert "The cut sets are not known" in visit(H + "cut-sets/").text()
    for tab in TABS[:6]:
        assert "Bounds, not exact values" in visit(H + tab).text()
    row = visit("/hazards/").rows("hazards")[0]
    assert (row[3], row[-1]) == ("at most 1.3×10⁻³ /yr", "Intolerable by the upper bound")


def test_a_target_missed_by_a_hair_does_not_read_as_met(visit):
    data = simple(frequency=0.1004)
    data["outcomes"][0]["target_frequency"] = 1e-3
    store(data)
    assert visit(H).rows("outcomes")[0][3].endswith("Missed by a factor of 1.004")


def test_long_tables_are_cut_and_say_so(visit):
    count = tables.MAX_ROWS + 50
    events = [
        {"code": f"E{n}", "name": f"E{n}", "probability": (n + 1) * 1e-6} for n in range(count)
    ]
    gates = [{"code": "G", "name": "Any", "type": "or", "inputs": [e["code"] for e in events]}]
    store(
        simple(events=events, gates=gates, threats=[{"code": "T", "name": "T", "occurs_when": "G"}])
    )
    importance = visit(H + "importance/").text()
    assert f"Showing {tables.MAX_ROWS} of {count}" in importance
    assert f"E{count - 1} " in importance
    assert "E0 " not in importance
    assert f"Showing 100 of {count}: the largest" in visit(H + "cut-sets/").text()
    assert len(visit(H + "barriers/").rows("events")) == tables.MAX_ROWS


def test_history_is_in_words_and_keeps_each_revision(client, visit):
    store(simple())
    store(simple(pfd=1e-4), reason="A better valve.")
    text = visit(H + "history/").text("history")
    assert text.index("Risk class changed") < text.index("Bow-tie revised")
    assert "Current risk changed from Intolerable to Tolerable" in text
    assert "A better valve. PFD of Relief valve changed from 0.01 to 1×10⁻⁴" in text
    assert client.get(H + "document.json?revision=1").json() == simple()


def test_downloads_solve_to_the_same_figures(client, tank):
    response = client.get(TANK + "document.json")
    assert response.json() == example("tank-overfill")
    assert response["Content-Disposition"] == 'attachment; filename="TK-101-OVERFILL-r1.json"'
    source = solver.Source("tank.xml", client.get(TANK + "open-psa.xml").content)
    [document] = solver.read_sources([source])
    stored = client.get(TANK + "result.json").json()["top"]["value"]
    assert solver.solve(document)["top"]["value"] == pytest.approx(stored)


def test_saving_details_leaves_a_colleagues_other_change(client, visit, engineer):
    hazard = store(simple())
    area = sites.create_area(SYSTEM, hazard.site, name="Tank farm")
    form = visit(H + "details/").form("details")
    hazards.update_hazard(SYSTEM, hazard, owner=engineer)
    client.post(H + "details/", form | {"area": area.pk, "status": "draft", "reason": "Moved."})
    hazard.refresh_from_db()
    assert (hazard.area, hazard.status, hazard.owner) == (area, "draft", engineer)
    assert (
        "Moved. Area: Tank farm Status changed from Active to Draft" in visit(H + "history/").text()
    )


def test_the_owner_must_be_of_the_site(client, visit):
    hazard = store(simple())
    outsider = member("viewer", sites.create_site(SYSTEM, code="north", name="North"))
    form = visit(H + "details/").form("details") | {"owner": outsider.pk, "reason": "Typed."}
    page = Page(client.post(H + "details/", form))
    assert "Select a valid choice" in page.text("id_owner_error")
    assert page.form("details")["reason"] == "Typed."
    hazard.refresh_from_db()
    assert hazard.owner is None
