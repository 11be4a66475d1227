"""Serves a register as it is deployed: by `scripts/run`, or as `docker-compose.yml` does."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import requests

from benchmarks.measure import ROOT
from benchmarks.plant.bowties import hazard_code
from benchmarks.plant.store import Environment, inside, python_of
from tests.support.processes import free_port, running, wait_for
from tests.support.servers import redis_server
from tests.support.service import SOLVE_SECONDS, Client, launched


def stack_name(database: str) -> str:
    return "SQLite, embedded" if database == "sqlite" else "PostgreSQL, Celery"


@contextmanager
def served(
    env: Environment, *, workers: int = 2, urgent_worker: bool = True, checkout: Path = ROOT
) -> Iterator[str]:
    """Gives the address. SQLite gets the embedded worker; PostgreSQL gunicorn, Redis and Celery."""
    python = python_of(checkout)
    if "DATABASE_URL" not in env:
        with launched(env, manage_py=[python, checkout / "manage.py"], cwd=checkout) as register:
            yield register.address
        return
    with ExitStack() as stack:
        broker = env.get("REDIS_URL") or stack.enter_context(redis_server())
        env = {"WEB_CONCURRENCY": "2", "REDIS_URL": broker} | env
        start = partial(running, env=env, cwd=checkout)
        celery = [python.with_name("celery"), "--app=bowtie"]
        worker = [*celery, "worker", "--without-mingle", "--without-gossip"]
        stack.enter_context(start([*worker, f"--concurrency={workers}"]))
        if urgent_worker:
            urgent = ["--queues=urgent", "--hostname=urgent@%h", "--concurrency=1"]
            stack.enter_context(start([*worker, *urgent]))
        stack.enter_context(start([*celery, "beat"]))
        bind = f"127.0.0.1:{free_port()}"
        gunicorn = [python.with_name("gunicorn"), "--config=python:bowtie.gunicorn"]
        web = stack.enter_context(start([*gunicorn, f"--bind={bind}"]))
        web.wait_until(lambda: _answers(f"http://{bind}"), "gunicorn to answer")
        yield f"http://{bind}"


def _answers(address: str) -> bool:
    try:
        with Client(address) as client:
            return bool(client.get("/healthz").ok)
    except requests.ConnectionError:
        return False


class Accounts:
    """Makes clients that send a user's token to the API and their session to the pages."""

    def __init__(self, env: Environment, *names: str, checkout: Path = ROOT) -> None:
        self._keys = json.loads(inside(env, "keys", *names, checkout=checkout))

    def client(self, address: str, name: str) -> Any:
        client = Client(address, self._keys[name]["token"])
        client.cookies["sessionid"] = self._keys[name]["session"]
        return client


def await_rest(client: Any) -> None:
    """Until no job is waiting or running."""

    def unfinished(status: str) -> int:
        return int(client.get(f"/api/v1/jobs/?status={status}&page_size=1").json()["count"])

    def at_rest() -> bool:
        # Twice, since a job that ends between the two questions can queue another.
        return not any(map(unfinished, ("queued", "running") * 2))

    wait_for(at_rest, "the jobs to end", SOLVE_SECONDS, pause=0.3)


def await_worker(client: Any) -> None:
    """A worker that is still loading the solver would take a core from what is timed."""
    client.post(f"/api/v1/hazards/{hazard_code(9)}/uncertainty/", json={}).raise_for_status()
    await_rest(client)
