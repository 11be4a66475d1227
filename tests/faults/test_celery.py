"""Faults under Gunicorn, PostgreSQL, Redis and a plain `celery -A bowtie worker`."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
import redis
import requests
from celery import Celery

from benchmarks.models import grid
from tests.faults import urgency
from tests.faults.cluster import Cluster
from tests.faults.probes import HOURLY
from tests.faults.witness import ACCOUNT, THREAT, Witness
from tests.support.processes import wait_for
from tests.support.servers import postgres_server
from tests.system.helpers import signs_in, small_hazard

USUAL = ("redis", "worker", "beat", "web")


@pytest.fixture(scope="module")
def own_postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture(scope="module")
def started(tmp_path_factory, own_postgres):
    cluster = Cluster(tmp_path_factory.mktemp("celery"), own_postgres)
    try:
        cluster.up(*USUAL)
        with Witness(cluster.address, cluster.env) as cluster.witness:
            yield cluster
    finally:
        cluster.down(*reversed(cluster.commands))


@pytest.fixture
def cluster(started):
    started.up(*USUAL)
    yield started
    for name, process in started.processes.items():
        print(f"--- {name}\n{process.output[-3000:]}")


@pytest.fixture
def witness(cluster):
    return cluster.witness


def test_a_worker_killed_in_mid_solve(cluster, witness):
    witness.add_solved("KILLED")
    with witness.holding("KILLED") as [gate]:
        witness.impair("KILLED")
        gate.await_arrival()
        cluster.kill("worker")
        witness.add("MEANWHILE")
        assert witness.unsolved() == {"KILLED", "MEANWHILE"}
    cluster.up("worker")
    witness.assert_all_is_well()
    assert witness.jobs(kind="solve_current")[0]["attempts"] == 2


def test_a_job_that_kills_each_process_fails_visibly_until_it_is_retried(cluster, witness):
    with witness.holding("DEADLY") as [gate]:
        witness.add("DEADLY")
        for attempt in (1, 2, 3):
            os.kill(gate.await_arrival(attempt), signal.SIGKILL)
            assert not witness.shows("DEADLY")
            cluster.sql("UPDATE registry_job SET lease_expires_at = now() WHERE status = 'running'")
        witness.await_job("DEADLY", "failed")
    answer = witness.get("/api/v1/hazards/DEADLY/result/")
    assert answer.status_code == 422
    assert "The worker stopped 3 times" in answer.text
    assert witness.unsolved() == {"DEADLY"}
    assert witness.post("/api/v1/hazards/DEADLY/solve/").status_code == 204
    witness.assert_all_is_well()


def test_redis_killed_and_emptied(cluster, witness):
    witness.add_solved("NO-BROKER")
    with witness.holding("BUSY-1", "BUSY-2") as gates:
        witness.add("BUSY-1", "BUSY-2")
        for gate in gates:
            gate.await_arrival()
        witness.add("LOST")
        with redis.Redis.from_url(cluster.redis_url) as broker:
            wait_for(lambda: broker.keys("celery*"), "the message to be queued")
        cluster.kill("redis")
    witness.await_promised("BUSY-1", "BUSY-2")
    witness.impair("NO-BROKER")
    witness.add("UNSENT")
    assert {"LOST", "UNSENT"} <= witness.unsolved()
    assert signs_in(cluster.address, ACCOUNT, ACCOUNT)
    cluster.up("redis")
    witness.assert_all_is_well()
    assert [cluster.processes[name].poll() for name in USUAL] == [None] * 4


def test_postgresql_crashed_and_restarted(cluster, witness, own_postgres):
    witness.add_solved("OUTAGE")
    try:
        with witness.holding("OUTAGE") as [gate]:
            witness.impair("OUTAGE")
            gate.await_arrival()
            own_postgres.stop(crash=True)
        refusal = witness.post("/api/v1/hazards/", json=small_hazard("REFUSED"))
        assert (refusal.status_code, refusal.json()["code"]) == (503, "unavailable")
        assert "Retry-After" in refusal.headers
        assert witness.get("/api/v1/hazards/OUTAGE/result/").status_code == 503
        answer = witness.get("/", cookies={"sessionid": "a" * 32})
        assert (answer.status_code, "cannot reach its database" in answer.text) == (503, True)
        worker = cluster.processes["worker"]
        worker.wait_until(lambda: "lost the database" in worker.output, "the job to notice")
    finally:
        own_postgres.start()
    witness.add("AFTERWARDS")
    witness.assert_all_is_well()
    assert not witness.has("REFUSED")
    assert [cluster.processes[name].poll() for name in USUAL] == [None] * 4


def test_the_web_process_killed_in_mid_import(witness):
    codes = ["IMPORT-1", "IMPORT-2", "IMPORT-3"]
    witness.add("BEFORE-IMPORT")
    with ThreadPoolExecutor(1) as sender, witness.gate("save-IMPORT-3").closed() as gate:
        sent = sender.submit(witness.add, *codes)
        web = gate.await_arrival()
        assert not any(map(witness.has, codes))
        os.kill(web, signal.SIGKILL)
        assert isinstance(sent.exception(), requests.ConnectionError)
    assert not any(map(witness.has, codes))
    assert witness.get("/api/v1/audit/?object_id=IMPORT-1").json()["count"] == 0
    witness.add(*codes)
    witness.assert_all_is_well()


def deliver(cluster, job, priority):
    """In the form that messages had when all of them went to one queue."""
    with Celery(broker=cluster.redis_url, set_as_current=False) as app:
        app.send_task("registry.tasks.run_job", [job], priority=priority, ignore_result=True)


def test_a_message_delivered_twice(cluster, witness):
    with witness.holding("TWICE") as [gate]:
        witness.add("TWICE")
        gate.await_arrival()
        deliver(cluster, witness.job_of("TWICE")["id"], priority=0)
        witness.add_solved("BEHIND-THE-COPY")
        assert len(gate.arrivals()) == 1
    finished = witness.await_job("TWICE", "succeeded")
    deliver(cluster, finished["id"], priority=0)
    witness.add_solved("BEHIND-THE-LATE-COPY")
    witness.assert_all_is_well()
    assert (witness.jobs(hazard="TWICE"), finished["attempts"]) == ([finished], 1)


def test_messages_from_before_the_urgent_queue_are_still_run(cluster, witness):
    witness.add_solved("OLD")
    job = witness.await_job("OLD", "succeeded")["id"]
    # Sent in the future, so that the schedule never sends it again.
    queue_again = """
        UPDATE registry_job SET status = 'queued', queue = %s, payload = '{}',
            sent_at = now() + interval '1 day' WHERE id = %s
    """
    for queue in (0, 1, 2):
        cluster.sql(queue_again, queue, job)
        deliver(cluster, job, priority=3 * queue)
        assert witness.await_job("OLD", "succeeded")["attempts"] == queue + 2


def test_two_schedulers_at_once(cluster, witness):
    def contenders():
        waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE %s"
        return len(cluster.sql(waiting, 'UPDATE "registry_periodicrun"%'))

    cluster.up("second beat")
    witness.add_solved("PLANNED")
    hourly = witness.gate(HOURLY)
    hourly.await_arrival()
    start = datetime.now(UTC) + timedelta(seconds=3)
    body = {"hazard": "PLANNED", "barrier": "PSV", "reason": "Overhaul", "starts_at": str(start)}
    planned = witness.post("/api/v1/impairments/", json=body)
    assert planned.status_code == 201, planned.text

    # Both find the task due, and meet at its row.
    with cluster.connect() as holder:
        holder.execute(
            "UPDATE registry_periodicrun SET started_at = now() - interval '3598 s' "
            f"WHERE name = '{HOURLY}'; COMMIT; BEGIN; "
            f"SELECT FROM registry_periodicrun WHERE name = '{HOURLY}' FOR UPDATE"
        )
        wait_for(lambda: contenders() >= 2, "two schedulers to meet", pause=0.3)
    wait_for(lambda: datetime.now(UTC) > start and not contenders(), "them to go on", pause=0.3)
    hourly.await_arrival(2)
    witness.promised["PLANNED"] = THREAT
    witness.assert_all_is_well()
    cluster.down("second beat")
    assert len(hourly.arrivals()) == 2
    started = witness.get(
        f"/api/v1/audit/?action=impairment.started&object_id={planned.json()['id']}"
    )
    assert started.json()["count"] == 1


def test_an_impairment_overtakes_huge_trees(witness):
    urgency.assert_impairments_overtake_huge_trees(witness, lanes=2)


def test_an_impairment_overtakes_solving_anew(cluster, witness):
    urgency.assert_impairments_overtake_solving_anew(witness, cluster.env)


def test_a_stop_hands_jobs_back_and_finishes_requests(cluster, witness):
    worker, web = cluster.processes["worker"], cluster.processes["web"]
    witness.save(grid(25, "HUGE-STOPPED"))
    witness.await_job("HUGE-STOPPED", "running")
    worker.terminate()
    assert worker.wait(60) == 0
    job = witness.job_of("HUGE-STOPPED")
    assert (job["status"], job["attempts"]) == ("queued", 0)
    witness.add("HUGE-STOPPED")

    with ThreadPoolExecutor(1) as sender:
        with witness.gate("save-IN-FLIGHT").closed() as gate:
            sent = sender.submit(witness.add, "IN-FLIGHT")
            gate.await_arrival()
            web.terminate()
            web.wait_until(lambda: "Handling signal: term" in web.output, "the stop to begin")
        sent.result()
    assert web.wait(60) == 0
    assert cluster.sql("SELECT 1 FROM registry_hazard WHERE code = 'IN-FLIGHT'")
