from pathlib import Path

import pytest

from registry.exchange.worksheets.options import Options
from registry.models import Hazard
from registry.models.studies import Study, StudyRow
from registry.services.base import audit
from registry.services.base.errors import Conflict
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.core.matrices import set_matrix
from registry.services.studies import studies
from registry.services.worksheets.importing import import_worksheets
from registry.services.worksheets.promotion import WouldOverwrite, promote_rows
from solver import Source
from tests.api.helpers import client_of
from tests.registry.helpers import member, other_site, revise

EXAMPLES = Path(__file__).parents[2] / "examples" / "worksheets"
HAZOP = "\n".join((EXAMPLES / "hazop.csv").read_text().splitlines()[:4])
PRESSURE = "V-201-SEPARATOR.HIGH-PRESSURE"
ROW = {"node": "V-1", "parameter": "Level", "guide_word": "More", "causes": "Valve sticks"}
ROW |= {"consequences": "Overflow", "severity": "high", "likelihood": "periodic"}


@pytest.fixture
def api(db):
    return client_of(member("safety_manager"))


def load(text, name="hazop.csv", **options):
    return import_worksheets(SYSTEM, [Source(name, text.encode())], Options(**options))


def start(api, kind="hazop"):
    return api.post("studies/", {"name": "Unit 1", "kind": kind}).json()["id"]


def add(api, study, **cells):
    answer = api.post("study-rows/", {"study": study, **cells})
    assert answer.status_code == 201, answer.text
    return answer.json()


def patch(api, row, **cells):
    path = f"study-rows/{row['id']}/"
    return api.call("PATCH", path, cells, etag=api.get(path)["ETag"])


def rows(api):
    return api.get("study-rows/").json()["results"]


def data(code):
    return Hazard.objects.get(code=code).revision.data


def test_rows_are_classed_on_the_present_matrix_and_never_without_both_terms(api):
    study = start(api)
    add(api, study, **ROW)
    add(api, study, severity="low", likelihood="remote")
    add(api, study, severity="low")
    add(api, study, likelihood="improbable")
    classes = ["intolerable", "acceptable", "unassessed", "unassessed"]
    assert api.listed("study-rows/", "risk_class") == classes
    assert api.listed("uncovered-rows/", "position") == [1]
    definition = sites.default_site().current_matrix().definition
    definition["likelihoods"][3]["code"] = "rare"
    set_matrix(SYSTEM, sites.default_site(), definition)
    assert api.listed("study-rows/?risk_class=unassessed", "position") == [2, 3, 4]


def test_criticality_is_the_sum_of_the_indices_and_measures_are_due_from_the_threshold(api):
    study = start(api, "fmea")
    for probability, severity in ((-3, 0), (-4, 2), (-1, 3), (None, 3)):
        add(api, study, probability_index=probability, severity_index=severity)
    assert api.listed("study-rows/", "criticality") == [-3, -2, 2, None]
    assert api.listed("study-rows/", "measures_due") == [None] * 4
    assert api.call("PUT", "criticality/main/", {"threshold": -2}).json() == {"threshold": -2}
    assert api.listed("study-rows/", "measures_due") == [False, True, True, None]
    assert api.listed("uncovered-rows/", "criticality") == [2, -2]
    for cells in ({"probability_index": 0}, {"severity_index": 4}, {"severity": "dire"}):
        answer = api.post("study-rows/", {"study": study, **cells})
        assert answer.status_code == 400
        assert next(iter(cells)) in answer.text


def test_rows_keep_their_order_and_a_stale_change_is_refused(api):
    study = start(api)
    first, last = add(api, study, node="A"), add(api, study, node="C")
    add(api, study, node="B", after=first["id"])
    path, old = f"study-rows/{first['id']}/", f'"{first["id"]}-1"'
    assert patch(api, first, causes=" One \r\n\r\nTwo").json()["causes"] == "One\nTwo"
    for method in ("PATCH", "DELETE"):
        assert api.call(method, path, {"causes": "Lost"}, etag=old).status_code == 412
    assert api.call("DELETE", path, etag=api.get(path)["ETag"]).status_code == 204
    assert [(row["position"], row["node"]) for row in rows(api)] == [(1, "B"), (2, "C")]
    api.call("PATCH", f"studies/{study}/", {"retired": True}, etag="*")
    assert patch(api, last, node="D").status_code == 409


def test_promotion_links_both_ways_and_guards_work_done_on_the_bow_tie(api, client):
    study, code = start(api), "V-1.MORE-LEVEL"
    one = add(api, study, **ROW, safeguards="LAH-1 alarm", recommendations="Fit a trip")
    two = add(api, study, **ROW | {"causes": "Wrong line-up"})
    blank = add(api, study, node="V-1", event="Leak")

    def promote(*chosen, **more):
        return api.post(f"studies/{study}/promote/", {"rows": [r["id"] for r in chosen], **more})

    assert "names no cause" in promote(one, blank).text
    assert not Hazard.objects.exists()
    made = {"hazard": code, "change": "created", "rows": [one["id"]]}
    assert promote(one).json() == {"hazards": [made]}
    [outcome] = data(code)["outcomes"]
    assert (outcome["severity"], outcome["likelihood"]) == ({"people": "high"}, "periodic")
    assert api.listed("actions/", "title") == ["Fit a trip"]
    assert api.listed("uncovered-rows/", "id") == [two["id"]]
    assert promote(two).json()["hazards"][0]["change"] == "revised"
    assert [threat["name"] for threat in data(code)["threats"]] == ["Valve sticks", "Wrong line-up"]
    assert promote(one).json()["hazards"][0]["change"] == "unchanged"
    assert api.listed(f"study-rows/?hazard={code}&covered=true", "id") == [one["id"], two["id"]]
    client.force_login(member("viewer"))
    assert f"#row-{two['id']}" in client.get(f"/hazards/{code}/details/").text

    revise(data(code) | {"description": "Work of its own"})
    assert patch(api, two, causes="Pump left on").json()["covered"] is False
    assert promote(two).status_code == 409
    assert promote(two, replace=True).status_code == 200
    assert api.listed("uncovered-rows/", "id") == []
    assert len(api.listed("actions/", "title")) == 1
    Hazard.objects.update(status="retired")
    assert len(api.listed("uncovered-rows/", "id")) == 2


def test_an_imported_sheet_is_a_study_whose_rows_give_the_same_bow_ties_again(api):
    load(HAZOP)
    for name in ("what-if.csv", "fmeca.csv", "lopa.csv"):
        load((EXAMPLES / name).read_text(), name, prefix="L" if name == "lopa.csv" else None)
    assert sorted(api.listed("studies/", "kind")) == ["fmea", "hazop", "what_if"]
    assert api.listed(f"study-rows/?hazard={PRESSURE}", "source_row") == [2, 3]
    [scored, *_] = api.get("study-rows/?search=bearing").json()["results"]
    assert (scored["risk_class"], scored["criticality"]) == ("unassessed", None)
    assert scored["ratings_as_written"] == {"severity": "8", "likelihood": "3"}
    assert api.listed("study-rows/?search=tanker", "risk_class") == ["tolerable"] * 2
    head = audit.head()
    for study in Study.objects.all():
        promoted = promote_rows(SYSTEM, study, [row.pk for row in study.rows.all()])
        assert {one.change for one in promoted} == {"unchanged"}
    assert load(HAZOP).status == load(HAZOP, "renamed.csv").status == "unchanged"
    assert audit.head() == head


def test_an_fmeca_sheet_gives_its_indices(api):
    load("Item,Failure mode,Cause,Effect,Probability index,Severity index\nP-1,Leak,Wear,Fire,-4,2")
    assert api.listed("study-rows/", "criticality") == [-2]


def test_a_changed_file_is_merged_with_the_edits(api):
    load(HAZOP)
    study, (first, second, third) = Study.objects.get(), rows(api)
    patch(api, first, recommendations="Ours", severity="high")
    patch(api, third, intent="Hold a level")
    studies.remove_rows(SYSTEM, study, {second["id"]: None})
    add(api, study.pk, node="By hand", after=first["id"])
    assert load(HAZOP).status == "unchanged"

    changed = HAZOP.replace("Check PSV-201 sizing", "Theirs").replace("Gas detection", "Deluge")
    load(changed.replace("LCV-201 fails open", "Drain left open"))
    merged, own, gone, new = rows(api)
    assert (merged["recommendations"], merged["mitigations"]) == ("Ours", "Deluge")
    assert merged["file_says"] == {"recommendations": "Theirs"}
    assert (own["node"], gone["id"], gone["left_file"]) == ("By hand", third["id"], True)
    assert (new["causes"], new["position"], new["covered"]) == ("Drain left open", 4, True)
    api.post(f"studies/{study.pk}/keep-edits/", {"rows": [merged["id"], gone["id"]]})
    assert not any(row["file_says"] or row["left_file"] for row in rows(api))

    # The file's numbers go with the row, and the file cannot then undo the promotion unasked.
    promote_rows(SYSTEM, study, [merged["id"]])
    assert [threat["frequency"] for threat in data(PRESSURE)["threats"]] == [0.1]
    with pytest.raises(Conflict, match="edited in the register"):
        load(HAZOP)


def test_another_study_cannot_overwrite_a_bow_tie_and_takes_a_shared_barrier_as_it_is(api):
    load(HAZOP)
    study = studies.create_study(SYSTEM, kind="hazop", name="Other")
    cells = {"node": "V-201 separator", "event": "High pressure", "safeguards": "PSV-201"}
    row = studies.add_row(SYSTEM, study, causes="Fire", **cells)
    with pytest.raises(WouldOverwrite):
        promote_rows(SYSTEM, study, [row.pk])
    studies.update_study(SYSTEM, study, prefix="B")
    promote_rows(SYSTEM, study, [row.pk])
    assert [barrier["pfd"] for barrier in data(f"B.{PRESSURE}")["barriers"]] == [0.01]


def test_only_those_who_edit_at_the_site_change_a_study(api, client):
    study = start(api)
    row = add(api, study, **ROW)
    users = {member("viewer"): 403, member("engineer", other_site(), "stranger"): 404}
    for user, status in users.items():
        theirs, head = client_of(user), audit.head()
        client.force_login(user)
        chosen, cell = {"rows": [row["id"]]}, {"name": "node", "value": "X", "seen": "V-1"}
        answers = [
            theirs.call("PATCH", f"study-rows/{row['id']}/", {"node": "X"}, etag="*"),
            theirs.post(f"studies/{study}/promote/", chosen),
            theirs.call("PUT", "criticality/main/", {"threshold": 0}),
            client.post(f"/studies/{study}/", {"do": "promote", **chosen}),
            client.post(f"/studies/rows/{row['id']}/", cell),
        ]
        assert {answer.status_code for answer in answers} == {status}
        assert ("Valve sticks" in client.get("/studies/uncovered/").text) == (status == 403)
        page = client.get(f"/studies/{study}/")
        assert ("Valve sticks" in page.text, "<textarea" in page.text) == (status == 403, False)
        assert audit.head() == head
    assert StudyRow.objects.get().node == "V-1"


def test_the_forms_change_a_study_and_the_threshold(api, client):
    study = start(api)
    client.force_login(member("administrator"))
    assert 'name="prefix"' in client.get(f"/studies/{study}/edit/").text
    assert "digits" in client.post(f"/studies/{study}/edit/", {"name": "U", "prefix": "a b"}).text
    client.post(f"/studies/{study}/edit/", {"name": "Unit 2", "prefix": "U2"})
    assert list(Study.objects.values_list("name", "prefix")) == [("Unit 2", "U2")]
    client.post("/settings/criticality/", {"threshold": "0"})
    assert api.get("criticality/main/").json() == {"threshold": 0}


def test_other_savings_of_a_file_change_nothing_and_a_shorter_one_closes_up(api):
    text = (EXAMPLES / "hazop.csv").read_text()
    load(text)
    for name in ("hazop-merged.xlsx", "hazop-spanish.csv", "hazop-filled-down.csv"):
        source = Source(name, (EXAMPLES / name).read_bytes())
        assert import_worksheets(SYSTEM, [source], Options()).status == "unchanged"
    _first, *ids = api.listed("study-rows/", "id")
    heading, _line, *lines = text.splitlines()
    load("\n".join([heading, *lines]))
    found = [(row["id"], row["position"], row["source_row"]) for row in rows(api)]
    assert found == [(pk, index + 1, index + 2) for index, pk in enumerate(ids)]
