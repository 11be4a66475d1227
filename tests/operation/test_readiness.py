import socket
import threading
import time
from datetime import timedelta
from urllib.parse import unquote

import pytest
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from lxml import html

import solver
from bowtie import worker_startup
from registry.models import Job, Queue
from registry.services.base.transactions import writing
from registry.services.jobs.runner import drain
from registry.services.monitoring import heartbeats
from registry.services.monitoring.probes import Probe
from registry.services.monitoring.workers import (
    expect_workers,
    get_worker_status,
    record_schedule_heartbeat,
)
from tests.api.helpers import client_of
from tests.operation.helpers import TOKEN, beating, samples
from tests.registry.helpers import bowtie, member, store
from tests.support.processes import wait_for


def troubles(client, path="/readyz"):
    answer = client.get(path)
    body = answer.json()
    assert set(body) == {"status", "checks"}
    assert answer.status_code == (200 if body["status"] == "ok" else 503)
    return body["status"], {n: c for n, c in body["checks"].items() if c not in ("ok", "unused")}


def banner(client):
    [element] = html.fromstring(client.get("/").content).xpath("//*[@id='worker-banner']")
    polled = client.get("/", headers={"HX-Request": "true"})["X-Worker-Banner"]
    assert (element.text or "none") == unquote(polled)
    assert ("hidden" in element.attrib) == (not element.text)
    return element.text or ""


def test_each_failing_part_is_named_and_only_the_database_turns_people_away(
    watched, client, settings
):
    client.force_login(member("viewer"))
    assert troubles(client) == ("degraded", {"worker": "failing", "schedule": "failing"})
    assert troubles(client, "/readyz/web") == ("ok", {})
    assert banner(client).startswith("No worker is running")

    with beating([Queue.URGENT]):
        assert troubles(client) == ("degraded", {"worker": "failing"})
        with beating():
            assert (troubles(client), banner(client)) == (("ok", {}), "")

            store(bowtie())
            assert troubles(client) == ("ok", {})
            Job.objects.update(created_at=timezone.now() - timedelta(minutes=11))
            assert troubles(client) == ("degraded", {"oldest_job": "failing"})
            Job.objects.all().delete()

            settings.SCHEDULE_SILENCE_SECONDS = 1e-9
            assert troubles(client) == ("degraded", {"schedule": "failing"})
            assert banner(client).startswith("Scheduled work has stopped")
    assert banner(client).startswith("No worker is running")

    expect_workers()
    assert banner(client) == ""
    settings.WORKER_SILENCE_SECONDS = 1e-9
    assert banner(client).startswith("No worker is running")

    last = MigrationRecorder.Migration.objects.filter(app="registry").latest("name")
    last.delete()
    try:
        assert troubles(client, "/readyz/web") == ("down", {"migrations": "failing"})
    finally:
        last.save()


def test_the_heartbeat_goes_on_through_a_compile_and_a_long_write(watched, settings, monkeypatch):
    def compile_slowly():
        wait_for(lambda: get_worker_status().alive, "the first beat")
        [first] = get_worker_status().alive
        assert first.state["working_seconds"] is None
        assert not get_worker_status().schedule_stopped

    settings.WORKER_SILENCE_SECONDS, settings.SCHEDULE_SILENCE_SECONDS = 1, 1e-9
    monkeypatch.setattr(solver, "warm_up", compile_slowly)
    monkeypatch.setattr(worker_startup, "tune_garbage_collector", lambda: None)
    try:
        worker_startup.start_up()
        with writing():
            member("viewer")
            wait_for(
                lambda: any(
                    (b.state["working_seconds"] or 0) > 0.5 for b in get_worker_status().alive
                ),
                "beats beside the writer",
            )
    finally:
        worker_startup.stop_heartbeat()
    wait_for(lambda: get_worker_status().heartbeat_age is None, "the heartbeat to be withdrawn")

    record_schedule_heartbeat()
    assert [beat.name for beat in heartbeats.store().read()] == ["schedule"]


def test_a_hung_part_is_given_up_on_and_not_asked_again_and_again(settings):
    settings.PROBE_SECONDS, settings.PROBE_FRESH_SECONDS = 0.05, 0
    release, asked = threading.Event(), []

    def hang():
        asked.append(time.monotonic())
        return release.wait(60)

    probe = Probe(hang)
    assert [probe.start()() for _ in range(20)] == [None] * 20
    assert len(wait_for(lambda: asked, "the attempt")) == 1
    release.set()
    assert wait_for(lambda: probe.start()(), "recovery")


def test_metrics_count_what_is_there_for_those_who_may_ask(watched, client, api, settings):
    def scrape(several_processes=False):
        server = {"wsgi.multiprocess": several_processes}
        answer = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}, **server)
        assert answer["Content-Type"].startswith("text/plain; version=0.0.4")
        return samples(answer.content.decode())

    for asker, headers, status in (
        (client, {}, 401),
        (client, {"Authorization": "Bearer wrong-é"}, 401),
        (client, {"Authorization": f"Basic {TOKEN}"}, 401),
        (client_of(member("administrator")).client, {}, 403),
        (api.client, {}, 200),
    ):
        answer = asker.get("/metrics", headers=headers)
        assert (answer.status_code, b"bowtie_" in answer.content) == (status, status == 200)

    store(bowtie("DONE"))
    drain()
    store(bowtie("WAITS", frequency=0.2))
    before = scrape()
    for number in range(3):
        api.get(f"hazards/NONE-{number}/")
        client.generic(f"ODD{number}", f"/no-page-{number}")
    with beating():
        found = scrape()
    grown = {
        key[1:]: value - before.get(key, 0)
        for key, value in found.items()
        if key[0] == "bowtie_http_requests_total" and value != before.get(key)
    }
    assert grown == {
        ("GET", "api:hazard", "404"): 3,
        ("OTHER", "unmatched", "404"): 3,
        ("GET", "metrics", "200"): 1,
    }
    expected = {
        ("bowtie_jobs", "default", "queued"): 1,
        ("bowtie_jobs", "urgent", "queued"): 0,
        ("bowtie_jobs_finished_last_hour", "solve", "succeeded"): 1,
        ("bowtie_hazards", "pending"): 1,
        ("bowtie_hazards", "solved"): 1,
        ("bowtie_workers", "bulk"): 1,
        ("bowtie_check_ok", "worker"): 1,
    }
    assert {key: found[key] for key in expected} == expected
    assert found["bowtie_oldest_job_age_seconds", "default"] > 0
    assert before["bowtie_check_ok", "worker"] == 0
    assert ("bowtie_worker_heartbeat_age_seconds",) not in before
    assert not [key for key in scrape(several_processes=True) if "http" in key[0]]

    settings.METRICS_TOKEN = ""
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 401


@pytest.mark.django_db(transaction=True)
def test_a_broker_that_takes_the_call_and_never_answers_is_failing(client, settings):
    settings.PROBE_SECONDS, settings.PROBE_FRESH_SECONDS = 0.3, 0
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://:hunter2@127.0.0.1:{silent.getsockname()[1]}/0"
        answer = client.get("/readyz")
    assert (answer.status_code, answer.json()["checks"]["broker"]) == (503, "failing")
    assert b"hunter2" not in answer.content
