"""Gunicorn and Celery on PostgreSQL and Redis, as an operator sees them."""

import os
import signal
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from tests.operation.helpers import TOKEN, log_lines, samples
from tests.support.needs import ROOT
from tests.support.processes import free_port, running, wait_for
from tests.support.registers import new_register
from tests.support.servers import redis_server
from tests.support.service import SOLVE_SECONDS, Client, manage
from tests.system.helpers import assert_solved, small_hazard

MAKE_ADMIN = """
from registry.services.accounts import tokens, users
from registry.services.base import permissions
admin = users.create_user(permissions.SYSTEM, username="admin", is_superuser=True)
print(tokens.create_token(permissions.SYSTEM, admin, name="test")[1])
"""


def test_an_operator_can_follow_a_request_and_see_each_part_fail(tmp_path, postgres):
    def failing():
        time.sleep(0.2)  # asking costs more than waiting
        answer = client.get("/readyz")
        assert answer.status_code in (200, 503), web.output
        return {name for name, check in answer.json()["checks"].items() if check == "failing"}

    def scrape():
        answer = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"})
        return samples(answer.text)

    def start(module, *arguments):
        command = [sys.executable, "-m", module, *arguments]
        return stack.enter_context(running(command, signal.SIGQUIT, env=env, cwd=ROOT))

    with ExitStack() as stack:
        broker = stack.enter_context(ExitStack())
        env = new_register(
            tmp_path,
            postgres,
            REDIS_URL=broker.enter_context(redis_server()),
            BOWTIE_METRICS_TOKEN=TOKEN,
            BOWTIE_WORKER_SILENCE_SECONDS=3,
            BOWTIE_SCHEDULE_SILENCE_SECONDS=2,
            TMPDIR=tmp_path,
        )
        address = f"127.0.0.1:{free_port()}"
        web = start("gunicorn", "--config=python:bowtie.gunicorn", f"--bind={address}", "-w2")
        worker = start("celery", "--app=bowtie", "worker", "-c1", "--without-mingle")
        secret = manage(env, "shell", "--no-imports", "-c", MAKE_ADMIN).stdout.strip()
        client = stack.enter_context(Client(f"http://{address}", secret))
        client.headers["Connection"] = "close"
        web.wait_until(lambda: len(psutil.Process(web.pid).children()) == 2, "its processes")

        # There is no beat.
        worker.wait_until(lambda: failing() == {"schedule"}, "a missed schedule", SOLVE_SECONDS)
        cause = client.post("/api/v1/hazards/", json=small_hazard("H")).headers["X-Request-ID"]
        assert_solved(client, "H")
        assert log_lines(web.output, request_id=cause, status=201, user="admin")
        worker.wait_until(
            lambda: log_lines(worker.output, request_id=cause, status="succeeded"), "the job's line"
        )

        # Each web process answers while the other is held, and either reports both.
        for held in psutil.Process(web.pid).children():
            held.suspend()
            try:
                assert {client.get("/healthz").status_code for _ in range(3)} == {200}
            finally:
                held.resume()
        assert len({line["process"] for line in log_lines(web.output, route="healthz")}) == 2
        assert scrape()["bowtie_http_requests_total", "GET", "healthz", "200"] == 6

        os.killpg(worker.pid, signal.SIGKILL)
        broker.close()
        wait_for(
            lambda: failing() == {"worker", "schedule", "broker"}, "both to be missed", 60, 0.5
        )
        assert client.get("/readyz/web").status_code == 200

        name = env["DATABASE_URL"].rpartition("/")[2]
        postgres.execute(f"DROP DATABASE {name} WITH (FORCE)")
        wait_for(lambda: client.get("/readyz/web").status_code == 503, "the database to be missed")
        assert client.get("/healthz").status_code == 200
        wait_for(lambda: not {"bowtie_jobs", "bowtie_workers"} & {k[0] for k in scrape()}, "gaps")
        # Each web process keeps its last probe for a moment.
        wait_for(lambda: scrape()["bowtie_check_ok", "database"] == 0, "the failed check")
        for hidden in (secret, TOKEN, postgres.password):
            assert hidden not in web.output + worker.output
    assert not list(Path(tmp_path).glob("bowtie-metrics-*"))
