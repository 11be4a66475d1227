import json

import pytest

from registry.models import AuditEntry
from registry.services.core import sites
from tests.api.helpers import error_of
from tests.registry.helpers import bowtie, item, store

NOT_FOUND = (404, "not_found", "")


def invalid(path):
    return 400, "invalid", path


CASES = [
    (("GET", "nothing/"), NOT_FOUND),
    (("POST", "hazards"), NOT_FOUND),
    (("GET", "hazards/%00/"), NOT_FOUND),
    (("GET", "hazards/h/"), NOT_FOUND),
    (("GET", f"jobs/{10**30}/"), NOT_FOUND),
    (("GET", "hazards/?page=9"), NOT_FOUND),
    (("DELETE", "hazards/H/"), (405, "method_not_allowed", "")),
    (
        ("POST", "hazards/", "a=1", "application/x-www-form-urlencoded"),
        (415, "unsupported_media_type", ""),
    ),
    (("POST", "hazards/", ""), invalid("")),
    (("POST", "hazards/", "{broken"), invalid("line 1")),
    (("POST", "hazards/", "[" * 100_000), invalid("")),
    (("POST", "hazards/", b"\xff\x80"), invalid("line 1")),
    (("POST", "hazards/", "x", "multipart/form-data"), invalid("")),
    (("POST", "hazards/", bowtie("N", pfd=1.5)), invalid("barriers[0].pfd")),
    (("POST", "hazards/", bowtie("N", pfd=float("nan"))), invalid("barriers[0].pfd")),
    (("POST", "hazards/", bowtie("N", name="a\x00")), invalid("name")),
    (("POST", "hazards/", bowtie("N", treats=[])), invalid("treats")),
    (("POST", "hazards/", bowtie("..")), invalid("code")),
    (("POST", "hazards/", bowtie("N", barriers=[item("C")])), invalid("threats[0].barriers[0]")),
    (("POST", "hazards/?site=%00", bowtie("N")), invalid("site")),
    (("POST", f"hazards/?area={10**30}", bowtie("N")), invalid("area")),
    (("POST", f"hazards/?reason={'x' * 3000}", bowtie("N")), invalid("reason")),
    (("POST", "areas/", "{broken"), invalid("line 1")),
    (("POST", "areas/", [1]), invalid("")),
    (("POST", "areas/", "null"), invalid("")),
    (("POST", "areas/", {}), invalid("name")),
    (("POST", "areas/", {"name": "x" * 300}), invalid("name")),
    (("POST", "areas/", json.dumps({"\ud800": 1})), invalid("\\ud800")),
    (("PATCH", "hazards/H/", {"name": "New"}), invalid("name")),
    (("PATCH", "hazards/H/", {"owner": "nobody"}), invalid("owner")),
    (("PATCH", "hazards/H/", {"area": [1]}), invalid("area")),
    (("GET", "hazards/H/result/?state=future"), invalid("state")),
    (("GET", "hazards/H/document/?as_of=0001-01-01T00:00:00%2B10:00"), invalid("as_of")),
    (("GET", "hazards/?risk_class=green"), invalid("risk_class")),
    (("GET", "hazards/?ordering=colour"), invalid("ordering")),
    (("GET", "hazards/?search=%00"), invalid("search")),
    (("GET", "audit/?since=soon"), invalid("since")),
    (("GET", "audit/?since=0001-01-01T00:00:00%2B10:00"), invalid("since")),
]


def test_every_error_has_the_one_shape_and_stores_nothing(api):
    store(bowtie())
    entries = AuditEntry.objects.count()
    assert [error_of(api.call(*request)) for request, _ in CASES] == [wanted for _, wanted in CASES]
    assert AuditEntry.objects.count() == entries


@pytest.mark.parametrize("accept", ["text/html", "application/xml"])
def test_an_error_is_json_whatever_was_asked_for(api, accept):
    assert error_of(api.client.get("/api/v1/hazards/X/", headers={"Accept": accept})) == NOT_FOUND


def test_a_bug_is_logged_and_tells_the_client_only_the_request_id(api, monkeypatch, caplog):
    monkeypatch.setattr(sites.audit, "record", lambda *args, **kwargs: {}["inner detail"])
    answer = api.post("areas/", {"name": "Tanks"})
    assert error_of(answer)[:2] == (500, "server_error")
    assert "inner detail" in caplog.text and "inner detail" not in answer.text
    assert answer["X-Request-ID"] in answer.json()["detail"]
