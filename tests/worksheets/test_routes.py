"""Worksheets through the API and the pages, for each role."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from registry.models import Hazard
from registry.models.worksheets import SheetImport
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.jobs.runner import drain
from registry.services.worksheets import importing
from tests.api.helpers import client_of, error_of
from tests.web.plant import member
from tests.worksheets.sheets import HAZOP, HEADINGS, PRESSURE, example

pytestmark = pytest.mark.django_db
DOUBTFUL = HEADINGS + 'V,High,Fault,"1,000",Burst,,\n'


def test_imports_takes_a_sheet_as_the_body_or_as_an_upload():
    api = client_of(member("engineer"))
    refused = api.post("imports/", DOUBTFUL, "text/csv")
    assert error_of(refused) == (400, "invalid", "cell D2 (row 2)")
    assert api.post("imports/?decimal=comma&dry_run=true", DOUBTFUL, "text/csv").status_code == 200
    assert not Hazard.objects.exists()
    assert error_of(api.post('imports/?options={"decimals":1}', HAZOP, "text/csv"))[2] == "options"
    saved = api.post("worksheet-mappings/", {"name": "Ours", "options": {"prefix": "U2"}})
    upload = SimpleUploadedFile("unit.xlsx", example("hazop-merged.xlsx").content)
    body = api.client.post("/api/v1/imports/", {"files": upload, "mapping": "Ours"}).json()
    assert body["hazards"][0] == {"code": f"U2.{PRESSURE}", "revision": 1, "change": "created"}
    assert [(r["sheet"], r["reason"]) for r in body["worksheets"]["unused"]] == [
        ("Cover", "no_table")
    ]
    origin = api.get(f"hazards/U2.{PRESSURE}/origin/").json()
    assert (origin["study"], origin["items"][0]["rows"]) == ("unit", [3, 4])
    assert api.call("DELETE", f"worksheet-mappings/{saved.json()['id']}/").status_code == 204
    assert error_of(api.post("imports/?mapping=Ours", HAZOP, "text/csv"))[2] == "mapping"


def test_a_draft_is_corrected_and_then_stored_by_those_who_may():
    api = client_of(member("engineer"))
    draft = api.post("worksheet-imports/", DOUBTFUL, "text/csv").json()
    path = f"worksheet-imports/{draft['id']}/"
    assert (draft["status"], draft["report"]["open_options"]) == ("refused", ["decimal"])
    assert api.post(f"{path}store/", {"version": 1}).status_code == 400
    east = sites.create_site(SYSTEM, code="east", name="East")
    for user, reading, writing in (
        (member("viewer"), 200, 403),
        (member("integration"), 200, 403),
        (member("administrator", east), 404, 404),
    ):
        other = client_of(user)
        assert other.get(path).status_code == reading
        answers = [other.call("PATCH", path, {}), other.call("DELETE", path)]
        answers.append(other.post(f"{path}store/", {"version": 1}))
        assert [answer.status_code for answer in answers] == [writing] * 3
        assert other.post("imports/?site=main", HAZOP, "text/csv").status_code in (400, 403)
    assert api.call("PATCH", path, {"decimal": "point"}).json()["status"] == "previewed"
    assert api.post(f"{path}store/", {"version": 1}).status_code == 412
    assert api.post(f"{path}store/", {"version": 2}).json()["status"] == "stored"
    assert Hazard.objects.get().revision.document.threats[0].frequency == 1000
    assert api.call("DELETE", path).status_code == 409


def test_a_large_file_is_a_job_that_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(importing, "LARGE_BYTES", 100)
    api = client_of(member("engineer"))
    assert "256 columns" in api.post("imports/", "a," * 300 + "b", "text/csv").text
    first = api.post("imports/", HAZOP, "text/csv").json()
    api.post(f"jobs/{first['job']}/cancel/", {})
    second = api.post("imports/", HAZOP, "text/csv")
    assert (second.status_code, second.json()["progress"], Hazard.objects.count()) == (202, 0, 0)
    drain()
    assert api.get(f"worksheet-imports/{first['id']}/").json()["status"] == "refused"
    done = api.client.get(second["Location"]).json()
    assert (done["status"], done["progress"], done["report"]["counts"]["created"]) == (
        "stored",
        1,
        3,
    )
    assert Hazard.objects.get(code=PRESSURE).revision.author_name == "engineer"


def test_the_upload_page_leads_to_the_wizard_which_guards_itself(client):
    client.force_login(member("engineer"))
    sheet = SimpleUploadedFile("a.csv", HAZOP.replace("Seal leak", "<script>x</script>").encode())
    url = client.post("/upload/", {"sources": sheet, "opened_at": timezone.now()})["Location"]
    page = client.get(f"{url}?show=P-202-EXPORT-PUMP.NO-FLOW").text
    assert "&lt;script&gt;x" in page and "<script>x" not in page and not Hazard.objects.exists()
    east = sites.create_site(SYSTEM, code="east", name="East")
    for user, answers in (
        (member("viewer"), [200, 403]),
        (member("engineer", east, "e"), [404, 404]),
    ):
        client.force_login(user)
        assert [
            client.get(url).status_code,
            client.post(url, {"discard": ""}).status_code,
        ] == answers
    assert SheetImport.objects.get().status == "previewed"
