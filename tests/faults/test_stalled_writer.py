"""A process that holds PostgreSQL's write lock, beside one Gunicorn process of four threads."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import psutil
import pytest

from tests.faults.cluster import Cluster
from tests.faults.witness import ACCOUNT, THREAT, Witness
from tests.support.needs import ROOT
from tests.support.processes import wait_for
from tests.support.service import Client, manage
from tests.system.helpers import sign_in, small_hazard

WAITS = {
    "BOWTIE_WRITE_WAIT_SECONDS": 3,
    "BOWTIE_WRITE_STALL_SECONDS": 2,
    "BOWTIE_READ_WAIT_SECONDS": 1,
}
WAITERS = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = %s"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, postgres):
    cluster = Cluster(tmp_path_factory.mktemp("stalled"), postgres, **WAITS)
    del cluster.env["REDIS_URL"]
    command, pipes = [sys.executable, "-m", "tests.faults.holder"], subprocess.PIPE
    with subprocess.Popen(
        command, env=cluster.env, cwd=ROOT, stdin=pipes, stdout=pipes, text=True
    ) as cluster.holder:
        try:
            cluster.up("web")
            with Witness(cluster.address, cluster.env) as cluster.witness:
                yield cluster
        finally:
            cluster.holder.kill()
            cluster.down(*cluster.commands)


@pytest.fixture
def witness(cluster):
    return cluster.witness


@contextmanager
def lock_held(cluster, way, *, then):
    """Yields a function that says whether the holder's connection is still there."""
    holder, entries = cluster.holder, "SELECT 1 FROM registry_auditentry WHERE object_id = %s"
    before = len(cluster.sql(entries, way))
    print(way, file=holder.stdin, flush=True)
    pid = int(holder.stdout.readline())
    try:
        if way.startswith("stopped"):
            wait_for(lambda: psutil.Process(holder.pid).status() == "stopped", "it to stop")
        yield lambda: bool(cluster.sql("SELECT 1 FROM pg_stat_activity WHERE pid = %s", pid))
    finally:
        holder.send_signal(signal.SIGCONT)
        outcome = holder.stdout.readline().strip()
    assert outcome == then
    assert len(cluster.sql(entries, way)) == before + (then == "stored")


def write(witness, code="REFUSED"):
    return witness.post("/api/v1/hazards/", json=small_hazard(code))


def assert_busy(answer):
    assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
    assert "busy with a long write" in answer.text


@pytest.mark.parametrize(
    "way",
    ["stopped", "stopped in a statement", "stopped in sending", "hangs", "hangs over a result"],
)
def test_a_write_is_refused_and_the_stalled_connection_ended(cluster, witness, way):
    with lock_held(cluster, way, then="outage") as is_connected:
        assert_busy(write(witness))
        wait_for(lambda: not is_connected(), "the connection to be ended", 10)
        witness.add(way.upper().replace(" ", "-"))
    assert not witness.has("REFUSED")


def test_a_long_statement_is_left_to_finish(cluster, witness):
    with cluster.connect() as other:
        other.execute("SELECT pg_advisory_lock(1)")
        with lock_held(cluster, "awaits a long statement", then="stored"), other:
            assert_busy(write(witness))


def test_a_long_computation_is_left_to_finish_and_a_command_says_why_it_failed(cluster):
    with lock_held(cluster, "computes", then="stored"):
        refusal = manage(cluster.env, "create_token", ACCOUNT, status=1).stderr
        assert refusal.startswith("CommandError: The register is busy with a long write")


def test_reads_go_on_beside_more_writers_than_threads(cluster, witness):
    database = cluster.env["DATABASE_URL"].rpartition("/")[2]
    with Client(cluster.address) as browser, ThreadPoolExecutor(12) as pool:
        assert sign_in(browser, ACCOUNT, ACCOUNT)
        assert browser.get("/hazards/").status_code == 200
        cluster.sql("UPDATE registry_apitoken SET last_used_at = NULL")
        # The holder has also locked the rows of the token and the session.
        with lock_held(cluster, "stopped", then="outage"):
            writes = [pool.submit(write, witness) for _ in range(12)]
            answers = as_completed(writes)
            for _ in range(9):
                assert_busy(next(answers).result())
            assert witness.get("/healthz").status_code == 200
            assert witness.get("/api/v1/hazards/").status_code == 200
            assert browser.get("/hazards/").status_code == 200
            assert len(cluster.sql(WAITERS, database)) == 3
            # One may get the lock as another frees it.
            assert {rest.result().status_code for rest in answers} <= {201, 409, 503}


def test_writers_that_only_queue_are_all_served(witness):
    with ThreadPoolExecutor(12) as pool:
        answers = pool.map(lambda number: write(witness, f"QUEUED-{number}"), range(12))
        assert [answer.status_code for answer in answers] == [201] * 12


def test_a_worker_waits_out_a_stall_and_no_overtaken_figure_is_shown(cluster, witness):
    cluster.up("embedded worker")
    witness.add_solved("OVERTAKEN", "UNTOUCHED")
    with witness.holding("HELD-UP") as [gate]:
        witness.add("HELD-UP")
        gate.await_arrival()
        start = datetime.now(UTC) + timedelta(seconds=2)
        body = {"hazard": "OVERTAKEN", "barrier": "PSV", "reason": "Work", "starts_at": str(start)}
        assert witness.post("/api/v1/impairments/", json=body).status_code == 201
        with lock_held(cluster, "computes", then="stored"):
            gate.bar.unlink()
            wait_for(lambda: datetime.now(UTC) > start, "the work to begin")
            for path in ("hazards/", "hazards/OVERTAKEN/", "hazards/OVERTAKEN/result/", "totals/"):
                assert_busy(witness.get(f"/api/v1/{path}"))
            assert witness.shows("UNTOUCHED")
            assert witness.get("/api/v1/audit/").status_code == 200
            worker = cluster.processes["embedded worker"]
            worker.wait_until(lambda: "will run again" in worker.output, "the job to give up")
            gate.bar.touch()
    witness.promised["OVERTAKEN"] = THREAT
    witness.await_job("HELD-UP", "succeeded")
    witness.assert_all_is_well()
    assert witness.job_of("HELD-UP")["attempts"] == 1

    with lock_held(cluster, "stopped", then="outage") as is_connected:
        wait_for(lambda: not is_connected(), "the schedule to end it with no write waiting", 30)
