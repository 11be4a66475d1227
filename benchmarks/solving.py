"""Times a full solve of a plant, an impairment during it, and a restart after a kill.

    .venv/bin/python -m benchmarks.solving [--hazards N] [--setup embedded|one|two]

Exits with 1 if a target is missed.
"""

import argparse
import itertools
import json
import re
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from benchmarks.measure import print_table
from benchmarks.models import grid
from benchmarks.plant.bowties import hazard_code
from benchmarks.plant.serving import Accounts, await_rest, await_worker, served
from benchmarks.plant.store import Environment, Plant, add_plants_option, inside
from tests.support.processes import wait_for
from tests.support.servers import redis_server
from tests.support.service import SOLVE_SECONDS, launched, manage
from tests.system.helpers import kill_outright

SECONDS_PER_THOUSAND = 60
SPEED_UP = 1.7
IMPAIRMENT_SECONDS = 2
RESTART_SECONDS = 30
IMPAIRMENTS = 5
HUGE_SIZE = 24
POLL_SECONDS = 0.05
SOLVE_ALL = "`solve_all`"

# No two impairments are alike, so that none finds a stored result.
_pfds = (0.9 - step / 1000 for step in itertools.count())


@dataclass(frozen=True)
class Setup:
    title: str
    database: str
    workers: int = 0
    urgent_worker: bool = False


SETUPS = {
    "embedded": Setup("SQLite, embedded", "sqlite"),
    "one": Setup("Celery, one worker", "postgresql", 1),
    "two": Setup("Celery, two and an urgent one", "postgresql", 2, urgent_worker=True),
}


@dataclass
class Timings:
    """`full_solves` has seconds and result counts; `waits` has seconds per impairment."""

    full_solves: dict[str, tuple[float, int]]
    waits: dict[str, list[float]]


def jobs(client: Any, status: str) -> list[dict[str, Any]]:
    return list(client.get(f"/api/v1/jobs/?status={status}&page_size=500").json()["results"])


def cancel_all(client: Any) -> None:
    while unfinished := jobs(client, "queued") + jobs(client, "running"):
        for job in unfinished:
            client.post(f"/api/v1/jobs/{job['id']}/cancel/")
        time.sleep(0.3)


def impairment_wait(client: Any) -> float:
    """From reporting an impairment until its hazard shows a higher frequency."""
    code = hazard_code(1)
    before = client.await_result(code)["top"]["frequency"]
    body = {"hazard": code, "barrier": "B1", "reason": "Benchmark", "pfd": next(_pfds)}
    started = time.perf_counter()
    opened = client.post("/api/v1/impairments/", json=body)
    opened.raise_for_status()
    after = client.await_result(code, pause=POLL_SECONDS)["top"]["frequency"]
    seconds = time.perf_counter() - started
    if not after > before:
        raise RuntimeError("The hazard does not show the impairment.")
    client.post(f"/api/v1/impairments/{opened.json()['id']}/restore/").raise_for_status()
    return seconds


def waits_during(client: Any, kind: str) -> list[float]:
    """Only waits that ended while a job of this kind was still unfinished are counted."""

    def busy(*statuses: str) -> bool:
        return any(job["kind"] == kind for status in statuses for job in jobs(client, status))

    wait_for(lambda: busy("running"), f"a job of the kind {kind}", SOLVE_SECONDS, POLL_SECONDS)
    waits: list[float] = []
    while len(waits) < IMPAIRMENTS:
        seconds = impairment_wait(client)
        if not busy("queued", "running"):
            break
        waits.append(seconds)
    cancel_all(client)
    return waits


def solve_all(env: Environment) -> tuple[float, int]:
    output = manage(env, "solve_all", "--wait").stdout
    if not (found := re.search(r"in ([\d.]+) s: (\d+)\. Replaced: 0\.", output)):
        raise RuntimeError(f"A result differs from the stored one: {output}")
    return float(found[1]), int(found[2])


def upgrade(env: Environment) -> tuple[float, int]:
    code = "from benchmarks.plant.upgrading import time_an_upgrade; time_an_upgrade()"
    found = json.loads(manage(env, "shell", "--no-imports", "-c", code).stdout)
    return found["seconds"], found["solved"]


@contextmanager
def running_register(plant: Plant, setup: Setup) -> Iterator[tuple[Environment, Any]]:
    with ExitStack() as stack:
        env = stack.enter_context(plant.copy())
        if setup.workers:
            env |= {"REDIS_URL": stack.enter_context(redis_server())}
        accounts = Accounts(env, "admin")
        serving = served(env, workers=setup.workers, urgent_worker=setup.urgent_worker)
        client = accounts.client(stack.enter_context(serving), "admin")
        client.headers["Connection"] = "close"  # Gunicorn drops idle connections
        await_worker(client)
        yield env, client


def measure(plant: Plant, setup: Setup) -> Timings:
    with running_register(plant, setup) as (env, client):
        full_solves = {SOLVE_ALL: solve_all(env)}
        waits = {"at rest": [impairment_wait(client) for _ in range(IMPAIRMENTS)]}
        manage(env, "solve_all")
        waits[f"beside {SOLVE_ALL}"] = waits_during(client, "solve_batch")
        full_solves["An upgrade of the solver"] = upgrade(env)
        await_rest(client)
        if stale := json.loads(inside(env, "faults"))["results"]:
            raise RuntimeError("\n".join(stale[:20]))
        for number in range(2):
            client.save(grid(HUGE_SIZE + number, f"HUGE-{number}"))
        waits["beside two huge trees"] = waits_during(client, "solve")
    return Timings(full_solves, waits)


def restart_after_kill(plant: Plant) -> float:
    """From killing every process in mid-solve until that same job runs again."""

    def running_for(attempt: int, client: Any) -> bool:
        return any(job["attempts"] == attempt for job in jobs(client, "running"))

    with plant.copy() as env:
        accounts = Accounts(env, "admin")
        with launched(env) as first:
            client = accounts.client(first.address, "admin")
            await_worker(client)
            client.save(grid(HUGE_SIZE, "HUGE"))
            wait_for(lambda: running_for(1, client), "the solve", SOLVE_SECONDS)
            kill_outright(first.process)
            killed = time.monotonic()
        with launched(env) as second:
            client = accounts.client(second.address, "admin")
            wait_for(lambda: running_for(2, client), "the solve to run again", SOLVE_SECONDS, 0.2)
            return time.monotonic() - killed


def _waits(seconds: list[float]) -> str:
    if not seconds:
        return "none came before that ended"
    return f"{statistics.median(seconds):.2f} s; {max(seconds):.2f} s ({len(seconds)})"


def print_figures(hazards: int, found: dict[str, Timings]) -> None:
    columns = list(found.values())
    rows = [
        [
            f"{name} (results)",
            *("{:.1f} s ({:,})".format(*one.full_solves[name]) for one in columns),
        ]
        for name in columns[0].full_solves
    ]
    rows += [
        [f"Impairment {name}: median; slowest (count)", *(_waits(c.waits[name]) for c in columns)]
        for name in columns[0].waits
    ]
    print_table([f"{hazards:,} hazards", *(SETUPS[name].title for name in found)], rows)


def targets(hazards: int, found: dict[str, Timings]) -> Iterator[tuple[str, bool]]:
    limit = SECONDS_PER_THOUSAND * max(hazards / 1000, 1)
    for name, figures in found.items():
        title, waits = SETUPS[name].title, figures.waits.values()
        slowest = max(seconds for seconds, _solved in figures.full_solves.values())
        yield f"{title}: all anew in under {limit:g} s", slowest < limit
        prompt = all(times and max(times) < IMPAIRMENT_SECONDS for times in waits)
        yield f"{title}: every impairment shown within {IMPAIRMENT_SECONDS} s", prompt
    if {"one", "two"} <= found.keys():
        ratio = found["one"].full_solves[SOLVE_ALL][0] / found["two"].full_solves[SOLVE_ALL][0]
        text = f"{SOLVE_ALL}: two workers are {ratio:.2f} times as fast as one; at least {SPEED_UP}"
        yield text, ratio >= SPEED_UP


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hazards", type=int, default=1000)
    parser.add_argument("--setup", choices=SETUPS, action="append", help="default: all three")
    add_plants_option(parser)
    options = parser.parse_args()
    if options.hazards < 10:
        parser.error("--hazards must be at least 10")
    found = {
        name: measure(Plant(options.plants, options.hazards, setup.database), setup)
        for name, setup in SETUPS.items()
        if name in (options.setup or SETUPS)
    }
    print_figures(options.hazards, found)
    verdicts = list(targets(options.hazards, found))
    if "embedded" in found:
        seconds = restart_after_kill(Plant(options.plants, options.hazards, "sqlite"))
        text = f"Killed outright, the job runs again after {seconds:.1f} s; under {RESTART_SECONDS}"
        verdicts.append((text, seconds < RESTART_SECONDS))
    for text, met in verdicts:
        print("met   " if met else "MISSED", text)
    return 0 if all(met for _text, met in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
