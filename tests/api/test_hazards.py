import json
from datetime import timedelta, timezone

import pytest
import yaml
from django.core.files.uploadedfile import SimpleUploadedFile

import solver
from registry.models import Hazard
from registry.services.jobs.runner import drain
from tests.api.helpers import error_of
from tests.registry.helpers import bowtie, example, fetch, item, member
from tests.solver.matching import assert_matches
from tests.support.examples import WORKED_EXAMPLES, expected_result

DOCUMENT = "hazards/H/document/"


def upload(api, path, documents, **fields):
    files = [SimpleUploadedFile(f"{d['code']}.json", json.dumps(d).encode()) for d in documents]
    return api.client.post(f"/api/v1/{path}", {"files": files, **fields})


def test_every_worked_example_gives_its_expected_result(api):
    for path in WORKED_EXAMPLES:
        raw = path.read_bytes()
        created = api.post("hazards/", raw)
        assert created.status_code == 201
        hazard = f"hazards/{created.json()['code']}/"
        assert api.get(hazard + "document/").json() == json.loads(raw)
        assert api.get(hazard + "result/").status_code == 202
        drain()
        assert_matches(api.get(hazard + "result/").json(), expected_result(path))


def test_the_summary_and_the_result_say_what_is_pending(api):
    created = api.post("hazards/", bowtie())
    assert (created["Location"], created.json()["solve_status"]) == (
        "/api/v1/hazards/H/",
        "pending",
    )
    drain()
    summary = api.get("hazards/H/").json()
    assert (summary["risk_class"], summary["solve_status"]) == ("tolerable", "solved")
    assert summary["risk"]["design"]["outcomes"][0]["frequency"] == pytest.approx(1e-3)
    inherent = api.get("hazards/H/result/?state=inherent").json()
    assert (inherent["state"], inherent["revision"]) == ("inherent", 1)
    assert (inherent["risk_class"], inherent["top"]["value"]) == ("intolerable", pytest.approx(0.1))
    api.put(DOCUMENT, bowtie(pfd=0.5))
    [row] = api.get("hazards/").json()["results"]
    assert (row["risk_class"], row["solve_status"]) == ("unassessed", "pending")
    assert row["risk"]["current"]["top_frequency"] is None
    assert api.get("hazards/H/result/").status_code == 202


def test_an_unsolvable_hazard_answers_with_the_cause(api, monkeypatch):
    def too_large(document, **options):
        raise solver.BudgetExceeded("Too large.")

    api.post("hazards/", bowtie())
    with monkeypatch.context() as patch:
        patch.setattr(solver, "solve", too_large)
        drain()
    answer = api.get("hazards/H/result/")
    assert (error_of(answer)[:2], answer.json()["detail"]) == ((422, "unsolvable"), "Too large.")
    assert api.post("hazards/H/solve/").status_code == 204
    drain()
    assert api.get("hazards/H/result/").status_code == 200


def test_replacing_needs_the_present_etag(api):
    first = api.post("hazards/", bowtie())["ETag"]
    assert error_of(api.call("PUT", DOCUMENT, bowtie(pfd=0.2)))[:2] == (
        428,
        "precondition_required",
    )
    assert api.call("PUT", DOCUMENT, bowtie(), etag=first)["ETag"] == first
    changed = api.call("PUT", DOCUMENT + "?reason=Tested", bowtie(pfd=0.2), etag=f"W/{first}")
    assert (changed.json(), changed["ETag"]) == (bowtie(pfd=0.2), api.get(DOCUMENT)["ETag"])
    assert error_of(api.call("PUT", DOCUMENT, bowtie(pfd=0.3), etag=first))[:2] == (412, "stale")
    assert error_of(api.put(DOCUMENT, bowtie("RENAMED"))) == (400, "invalid", "code")
    assert api.listed("hazards/H/revisions/", "reason") == ["Tested", ""]
    newest, oldest = api.get("hazards/H/history/").json()["results"]
    assert (newest["action"], oldest["action"]) == ("hazard.revised", "hazard.created")
    assert (newest["request_id"], newest["token_name"]) == (changed["X-Request-ID"], "test")


def test_past_documents(api):
    api.post("hazards/", bowtie())
    then = fetch().revision.created_at.astimezone(timezone(timedelta(hours=2)))
    api.put(DOCUMENT, bowtie(pfd=0.2))
    for query in ("revision=1", f"as_of={then.isoformat()}"):
        assert api.get(f"{DOCUMENT}?{query}").json() == bowtie()
    assert api.get(DOCUMENT + "?as_of=2999-01-01T00:00Z").json() == bowtie(pfd=0.2)
    for query in ("revision=3", "revision=0", "as_of=2001-01-01T00:00:00Z"):
        assert error_of(api.get(f"{DOCUMENT}?{query}"))[0] == 404
    assert error_of(api.get(DOCUMENT + "?as_of=yesterday")) == (400, "invalid", "as_of")


def test_a_read_never_answers_another_question_than_was_asked(api):
    api.post("hazards/", bowtie())
    drain()
    for path, key in (
        ("hazards/H/result/?revision=1", "revision"),
        ("hazards/H/result/?stat=inherent", "stat"),
        ("hazards/H/document/?revison=1", "revison"),
        ("hazards/H/diagram.svg?as_of=2001-01-01", "as_of"),
        ("hazards/H/report.pdf?revision=1", "revision"),
        ("hazards/H/?as_of=2001-01-01", "as_of"),
        ("hazards/?as_of=2001-01-01", "as_of"),
        ("planner/?barrier=H/B&equipement=P-1&end=2999-01-01", "equipement"),
    ):
        assert error_of(api.get(path)) == (400, "invalid", key)
    assert api.get("hazards/H/result/?format=json&_=1").status_code == 200


@pytest.mark.parametrize("code", ["a.json", "DEPÓSITO-1.2", "import", "12", "储罐"])
def test_any_code_has_its_own_route(api, code):
    location = api.post("hazards/", bowtie(code))["Location"]
    assert api.client.get(location).json()["code"] == code
    assert error_of(api.post("hazards/", bowtie(code))) == (409, "conflict", "code")


@pytest.mark.parametrize(
    ("content_type", "body"),
    [
        ("application/yaml", yaml.safe_dump(bowtie())),
        ("application/json; charset=utf-8", json.dumps(bowtie()).encode("utf-8-sig")),
        ("application/json", json.dumps(bowtie()).encode("utf-16")),
    ],
)
def test_a_file_as_people_save_it(api, content_type, body):
    assert api.post("hazards/", body, content_type).status_code == 201
    assert api.get(DOCUMENT).json() == bowtie()


def test_open_psa_goes_out_and_comes_back(api):
    api.post("hazards/", example())
    path = "hazards/TK-101-OVERFILL/"
    xml = api.get(path + "document/?format=open-psa")
    assert xml["Content-Type"].startswith("application/xml")
    copy = xml.content.replace(b"TK-101-OVERFILL", b"COPY")
    assert api.post("hazards/", copy, "application/xml").json()["code"] == "COPY"
    drain()
    values = [api.get(p + "result/").json()["top"]["value"] for p in (path, "hazards/COPY/")]
    assert values[0] == pytest.approx(values[1], rel=1e-9)


def test_several_hazards_go_through_imports_all_or_none(api):
    both = [bowtie("A"), bowtie("C")]
    assert "imports/" in api.post("hazards/", both).json()["detail"]
    assert upload(api, "imports/", both, dry_run="true").json()["stored"] is False
    assert error_of(api.post("imports/?dryrun=true", both)) == (400, "invalid", "dryrun")
    assert upload(api, "imports/", [*both, bowtie("BAD", barriers=[])]).status_code == 400
    assert not Hazard.objects.exists()
    assert len(upload(api, "imports/", both).json()["hazards"]) == 2
    changed = [bowtie("A", pfd=0.5), bowtie("C"), bowtie("D")]
    assert (api.post("imports/", changed).status_code, Hazard.objects.count()) == (409, 2)
    saved = api.post("imports/?replace=true", changed).json()["hazards"]
    assert [one["change"] for one in saved] == ["revised", "unchanged", "created"]


def test_owner_area_and_status(api):
    member("engineer")
    area = api.post("areas/", {"name": "Tanks"}).json()["id"]
    created = api.post(f"hazards/?area={area}&owner=engineer&status=draft", bowtie()).json()
    assert (created["area_name"], created["owner"]) == ("Tanks", "engineer")
    changed = api.call("PATCH", "hazards/H/", {"status": "retired", "owner": None}).json()
    assert (changed["status"], changed["owner"], changed["area"]) == ("retired", None, area)
    assert api.listed("hazards/H/history/", "before")[0] == {"owner": "engineer", "status": "draft"}


def test_a_shared_item_is_changed_on_purpose_only(api):
    api.post("hazards/", bowtie(shared=True))
    conflict = api.post("hazards/", bowtie("OTHER", shared=True, pfd=0.5))
    assert error_of(conflict) == (409, "shared_conflict", "barriers[0].pfd")
    [difference] = conflict.json()["differences"]
    assert difference == {"code": "B", "field": "pfd", "stored": 0.01, "given": 0.5}
    api.post("hazards/", bowtie("OTHER", barriers=[]))
    path, change = "shared-items/B/", {"definition": item("B", pfd=0.2)}
    old = api.get(path)["ETag"]
    assert api.call("PUT", path, change).status_code == 428
    assert error_of(api.put(path, {"definition": item("B", pfd=2)}))[2] == "definition.pfd"
    assert api.put(path, change).json()["hazards"] == ["H", "OTHER"]
    assert api.call("PUT", path, change, etag=old).status_code == 412
    assert api.put(DOCUMENT, bowtie(shared=True)).status_code == 409
    assert api.put(DOCUMENT + "?update_shared=true", bowtie(shared=True)).status_code == 200
    assert api.listed("hazards/", "revision") == [3, 3]
    assert api.call("DELETE", path, etag="*").status_code == 409


def test_a_simulation_is_never_shown_for_another_revision(api):
    spread = {"type": "lognormal", "error_factor": 3.0}
    api.post("hazards/", bowtie(barriers=[item("B", pfd=0.01, distribution=spread)]))
    path = "hazards/H/uncertainty/"
    assert api.get(path).status_code == 404
    assert error_of(api.post(path, {"trials": 10**9})) == (400, "invalid", "trials")
    first = api.post(path).json()["id"]
    assert api.post(f"jobs/{first}/cancel/").json()["status"] == "cancelled"
    assert error_of(api.get(path))[:2] == (422, "cancelled")
    started = api.post(path, {"trials": 5000, "seed": 7})
    assert (started.status_code, api.get(path).status_code) == (202, 202)
    drain()
    run = api.get(path).json()
    assert (run["trials"], run["seed"], run["revision"]) == (5000, 7, 1)
    assert run["top"]["mean"] == pytest.approx(1e-3, rel=0.05)
    assert api.client.get(started["Location"]).json()["progress"] == 1
    assert api.post(path, {"trials": 5000, "seed": 7}).json()["id"] == run["job"]
    api.put(DOCUMENT, bowtie())
    assert api.get(path).status_code == 404


def test_a_bound_is_never_under_the_key_of_an_exact_figure(api):
    api.post("hazards/", bowtie())
    drain()
    fetch().assessments.update(bound=True, top_is_bound=True)
    fetch().outcome_risks.update(bound=True)
    risk = api.get("hazards/H/").json()["risk"]["current"]
    for part, key in ((risk, "top_frequency"), (risk["outcomes"][0], "frequency")):
        assert (part[key], part[f"{key}_upper_bound"]) == (None, pytest.approx(1e-3))
