import io
import logging

import pytest

from bowtie.logs import JsonFormatter, TextFormatter
from registry.models import AuditEntry
from registry.services.jobs.runner import drain
from tests.operation.helpers import log_lines
from tests.registry.helpers import bowtie

SECRET = "0123456789abcdef" * 3


@pytest.fixture
def output(caplog):
    for name in ("bowtie.requests", "bowtie.jobs"):
        caplog.set_level(logging.INFO, name)
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(JsonFormatter())
    logging.root.addHandler(handler)
    yield handler.stream.getvalue
    logging.root.removeHandler(handler)


def test_one_id_ties_the_answer_the_log_the_audit_entry_and_the_job(api, output):
    answer = api.post("hazards/", bowtie())
    cause = answer["X-Request-ID"]
    drain()
    request, job = log_lines(output(), request_id=cause)
    assert {
        "event": "request",
        "method": "POST",
        "path": "/api/v1/hazards/",
        "status": 201,
        "user": "admin",
    }.items() <= request.items()
    assert {"event": "job", "kind": "solve", "status": "succeeded"}.items() <= job.items()
    assert AuditEntry.objects.get(action="hazard.created").request_id == cause
    assert api.get("hazards/")["X-Request-ID"] != cause


def test_no_secret_in_an_address_or_a_header_is_logged(db, client, output):
    paths = [
        f"/calendar/{SECRET}.ics",
        f"/calendar/{SECRET}",
        f"/accounts/password/reset/key/1-{SECRET}/",
        f"/api/v1/hazards/?anything={SECRET}",
        f"/{SECRET}",
        "/static/registry/icon.svg",
    ]
    headers = {"Authorization": f"Bearer {SECRET}", "Referer": f"/{SECRET}", "X-Request-ID": "a\nb"}
    ids = [client.get(path, headers=headers)["X-Request-ID"] for path in paths]
    assert [line["request_id"] for line in log_lines(output(), event="request")] == ids
    assert SECRET not in output()
    assert not log_lines(output(), upstream_id="a\nb")


def test_the_line_names_the_client_behind_the_proxies_and_cannot_be_forged(api, output, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 2
    chain = "192.0.2.1, 192.0.2.2, 192.0.2.3"
    api.client.get("/api/v1/hazards/A%0AB/", headers={"X-Forwarded-For": chain})
    [line] = log_lines(output(), event="request")
    assert line["client"] == "192.0.2.2"
    assert line["message"] == "GET /api/v1/hazards/A%0AB/ 404"


def test_a_crash_is_one_line_with_its_request_and_without_its_secret(
    db, client, output, monkeypatch
):
    def crash():
        raise RuntimeError("first line\nsecond line")

    monkeypatch.setattr("registry.catch_up.catch_up", crash)
    client.raise_request_exception = False
    answer = client.get(f"/calendar/{SECRET}.ics", headers={"X-Request-ID": "f" * 32})
    error, request = log_lines(output(), request_id=answer["X-Request-ID"])
    assert error["exception"].endswith("RuntimeError: first line\nsecond line")
    assert (request["status"], request["upstream_id"]) == (500, "f" * 32)
    assert len(output().splitlines()) == 2
    assert SECRET not in output()


def test_the_text_form_hides_secrets_too():
    record = logging.makeLogRecord({"msg": "Forbidden: %s", "args": (f"/calendar/{SECRET}.ics",)})
    assert TextFormatter().format(record).endswith("Forbidden: /calendar/[hidden].ics")
