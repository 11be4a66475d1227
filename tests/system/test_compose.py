"""docker-compose.yml: its shape, and its very commands on a real PostgreSQL and Redis."""

import json
import os
import re
import subprocess
import sys
import time

import psycopg
import pytest
import standardwebhooks
import yaml
from aiosmtpd.controller import Controller

from registry.services import jobs
from tests.integration.helpers import loopback_server
from tests.registry.helpers import example
from tests.security.helpers import Mailbox
from tests.support.needs import ROOT
from tests.support.processes import free_port, wait_for
from tests.support.service import SOLVE_SECONDS, Client, admin_client
from tests.system.compose import COMPOSE_FILE, Stack
from tests.system.every_job import OVERDUE_ACTION, ask_for_every_kind_of_job
from tests.system.helpers import (
    assert_solved,
    assert_worked_examples,
    shown_password,
    sign_in,
    small_hazard,
)
from tests.system.maintenance import MaintenanceSystem, generate_client

WORKERS = ("beat", "worker", "urgent")


@pytest.fixture(scope="module")
def mail_server():
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def installed(tmp_path_factory, postgres, mail_server):
    stack = Stack(
        tmp_path_factory.mktemp("compose"),
        postgres,
        EMAIL_URL=f"smtp://127.0.0.1:{mail_server.port}",
        BOWTIE_MAIL_FROM="register@plant.test",
    )
    try:
        assert stack.is_healthy("postgres")
        migration = stack.execute("migrate", stack.services["migrate"]["command"])
        assert migration.returncode == 0, migration.stderr
        made = stack.execute("web", ["python", "manage.py", "create_admin"])
        assert made.returncode == 0, made.stderr
        stack.password = shown_password(made.stdout)
        yield stack
    finally:
        stack.down(*WORKERS, "web", "redis")


@pytest.fixture
def stack(installed):
    if "web" not in installed.started:
        installed.up("redis", "web")
        installed.await_health("redis", "web")
    return installed


@pytest.fixture(scope="module")
def admin(installed):
    with admin_client(installed.address, installed.options("web")["env"]) as client:
        client.headers["Connection"] = "close"  # Gunicorn drops idle connections
        yield client


def test_the_file_follows_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema=vendor.compose-spec"]
    done = subprocess.run([*check, COMPOSE_FILE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_services_are_wired_to_what_exists_with_no_default_secret():
    compose = yaml.safe_load(COMPOSE_FILE.read_text())
    services = compose["services"]
    checked = {name for name, service in services.items() if "healthcheck" in service}
    assert checked == {"web", "postgres", "redis", *WORKERS}
    assert [name for name, service in services.items() if "ports" in service] == ["web"]
    for service in services.values():
        assert set(service.get("depends_on", {})) <= set(services)
        assert {mount.split(":")[0] for mount in service.get("volumes", [])} <= {
            *compose["volumes"]
        }
        for name, value in service.get("environment", {}).items():
            if re.search("PASSWORD|SECRET", name):
                assert re.fullmatch(r"\$\{\w+:(\?.+|-)\}", value), name


def test_the_image_serves_as_compose_does_and_not_as_root():
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    last = {line.split()[0]: line.partition(" ")[2] for line in lines if line[:1].isupper()}
    web = yaml.safe_load(COMPOSE_FILE.read_text())["services"]["web"]
    assert json.loads(last["CMD"]) == web["command"]
    assert int(last["USER"]) > 0


def test_the_urgent_worker_takes_an_impairment_and_nothing_else(stack, admin):
    stack.down("beat", "worker")
    stack.up("urgent")
    for code in ("IN-LINE", "IMPAIRED"):
        admin.save(small_hazard(code))
    body = {"hazard": "IMPAIRED", "barrier": "PSV", "reason": "Found stuck"}
    assert admin.post("/api/v1/impairments/", json=body).status_code == 201
    assert admin.await_result("IMPAIRED")["top"]["frequency"] == pytest.approx(0.2)
    assert admin.result("IN-LINE") is None
    stack.up("worker")
    assert_solved(admin, "IN-LINE")


def test_worked_examples_come_out_exact_with_no_help_from_beat(stack, admin):
    stack.down("beat")
    stack.up("worker")
    assert_worked_examples(admin)


def test_a_maintenance_system_takes_the_ups_out_and_restores_it(
    stack, admin, tmp_path, monkeypatch
):
    def made(route, **body):
        answer = admin.post(f"/api/v1/{route}/", json=body)
        assert answer.status_code == 201, answer.text
        return answer.json()

    def heard(kind):
        verify = standardwebhooks.Webhook(secret).verify
        events = (verify(request.body, request.headers) for request in [*receiver.requests])
        return [event["data"] for event in events if event["type"] == kind]

    stack.up(*WORKERS)
    tank = example()["code"]
    if admin.get(f"/api/v1/hazards/{tank}/").status_code == 404:
        admin.save(example())
    made("users", username="cmms", site="main", role="integration")
    made("sources", code="cmms")
    warnings = generate_client(admin.get("/api/v1/schema/").text, tmp_path)
    assert not re.search("will not be generated|Unable to process", warnings), warnings
    monkeypatch.syspath_prepend(tmp_path)
    cmms = MaintenanceSystem(stack.address, made("tokens", name="CMMS", user="cmms")["secret"])
    designed, impaired = (pytest.approx(value, rel=1e-5) for value in (2.4868e-5, 4.799753e-3))
    assert cmms.frequency(tank, "VCE") == designed

    with loopback_server() as receiver:
        made("allowed-hosts", host="127.0.0.1", port=receiver.port)
        webhook = made("webhooks", name="CMMS", url=f"http://127.0.0.1:{receiver.port}/")
        secret = webhook["secret"]
        body = cmms.models.NewImpairmentRequest(equipment="UPS-1", reason="Battery change")
        out, again = (
            cmms.call("impairments", "create", body=body, idempotency_key="WO-1") for _ in range(2)
        )
        assert (out.status_code, again.parsed.id) == (201, out.parsed.id)
        assert cmms.frequency(tank, "VCE") == impaired
        reclassed = wait_for(lambda: heard("hazard.reclassed"), "the webhook", 60)
        assert (reclassed[0]["hazard"], reclassed[0]["after"]) == (tank, {"current": "intolerable"})
        assert [data["after"]["equipment"] for data in heard("impairment.started")] == ["UPS-1"]
        assert cmms.call("impairments", "restore_create", out.parsed.id).status_code == 200
        assert cmms.frequency(tank, "VCE") == designed
        wait_for(lambda: heard("impairment.restored"), "the webhook", 60)
        admin.patch(f"/api/v1/webhooks/{webhook['id']}/", json={"enabled": False})

    for status, expected in (("out_of_service", impaired), ("done", designed)):
        record = {"external_id": "WO-2", "equipment": "ups-1", "status": status}
        batch = cmms.models.Batch.from_dict({"records": [record]})
        assert cmms.call("sources", "records_create", "cmms", body=batch).parsed.accepted == 1
        assert cmms.frequency(tank, "VCE") == expected
    feed = cmms.call("changes", "retrieve", type_="impairment.restored").parsed
    assert len(feed.results) == 2


def test_a_saved_workbook_is_imported_and_solved(stack, admin):
    stack.up("worker")
    workbook = ROOT / "examples/worksheets/hazop-merged.xlsx"
    answer = admin.post("/api/v1/imports/", files={"file": (workbook.name, workbook.read_bytes())})
    assert answer.status_code == 200, answer.text
    results = [admin.await_result(hazard["code"]) for hazard in answer.json()["hazards"]]
    assert [result["top"]["frequency"] for result in results] == pytest.approx([2e-4, 0.1, 0.05])


def test_the_stack_has_no_package_that_only_the_tests_need(installed):
    assert "No module" in installed.execute("web", ["python", "-c", "import pytest"]).stderr


def test_every_kind_of_job_runs_under_celery(stack, admin, mail_server):
    def by_status(*statuses):
        with psycopg.connect(stack.database_url) as database:
            query = "SELECT kind, error FROM registry_job WHERE status = ANY(%s)"
            return dict(database.execute(query, [list(statuses)]).fetchall())

    stack.up(*WORKERS)
    with Client(stack.address) as browser:
        browser.headers["Connection"] = "close"
        assert sign_in(browser, "admin", stack.password)
        ask_for_every_kind_of_job(admin, browser)
    wait_for(
        lambda: by_status("failed") or by_status("succeeded").keys() == jobs.KINDS.keys(),
        "a job of each kind",
        SOLVE_SECONDS,
        pause=0.5,
    )
    assert by_status("failed") == {}
    assert OVERDUE_ACTION in mail_server.handler[0].get_content()
    assert admin.get("/api/v1/hazards/EVERY-JOB/report.pdf").content.startswith(b"%PDF")


def test_static_files_are_in_the_image(stack):
    with Client(stack.address) as browser:
        links = re.findall(r'"(/static/[^"]+)"', browser.get("/").text)
        assert {browser.get(link).status_code for link in links} == {200}


def test_each_health_check_follows_its_own_service(stack):
    stack.up(*WORKERS)
    stack.await_health(*WORKERS)
    stack.down("beat", "worker", "web")
    os.utime(stack.data / "last-beat", (time.time() - 120,) * 2)
    assert [name for name in ("beat", "worker", "web") if stack.is_healthy(name)] == []
    stack.down("urgent", "redis")
    assert not stack.is_healthy("redis")
