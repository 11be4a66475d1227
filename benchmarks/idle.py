"""Processor time that workers use while they have nothing to do.

    .venv/bin/python -m benchmarks.idle [--hazards N] [--setup NAME] [--beside CHECKOUT]

With `--beside`, another checkout runs at the same time, on its own copy of the plant. Exits with
1 if this checkout's workers miss the target.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path

import psutil

from benchmarks.measure import ROOT, print_table
from benchmarks.plant.store import Environment, Plant, add_plants_option
from tests.support.processes import running
from tests.support.servers import redis_server

TARGET_PERCENT = 1.0
DATABASE_OF = {"sqlite": "sqlite", "postgresql": "postgresql", "celery": "postgresql"}
# Long enough for each process of a pool to have run the schedule once.
SETTLE_SECONDS = 30

_CELERY = ["celery", "--app=bowtie"]
_WORKER = [*_CELERY, "worker", "--without-mingle", "--without-gossip"]
# As `scripts/run` starts them.
_CELERY_COMMANDS = [
    [*_WORKER, "--concurrency=2"],
    [*_WORKER, "--concurrency=1", "--queues=urgent", "--hostname=urgent@%h"],
    [*_CELERY, "beat"],
]
_AWAIT_WORKERS = """
import time
from registry.services.monitoring.heartbeats import store
while sum(bool(b.state.get("working_seconds")) and b.age < 10 for b in store().read()) < {count}:
    time.sleep(1)
"""


@contextmanager
def idle_workers(checkout: Path, plant: Plant, setup: str) -> Iterator[tuple[list[int], list[int]]]:
    """Gives the process ids of the workers, and of the database server if there is one."""
    with ExitStack() as stack:
        with chdir(checkout):  # so that the copy gets that checkout's migrations
            env = stack.enter_context(plant.copy())
        commands = [["bowtie", "run_worker"]]
        if setup == "celery":
            env["REDIS_URL"], commands = stack.enter_context(redis_server()), _CELERY_COMMANDS
        workers = [
            stack.enter_context(running([sys.executable, "-m", *command], env=env, cwd=checkout))
            for command in commands
        ]
        script = _AWAIT_WORKERS.format(count=sum("beat" not in command for command in commands))
        wait = [sys.executable, "-m", "bowtie", "shell", "-v0", "-c", script]
        subprocess.run(wait, env=env, cwd=checkout, check=True, timeout=600)
        yield [worker.pid for worker in workers], _server_pids(env)
        if ended := [worker for worker in workers if worker.poll() is not None]:
            raise RuntimeError(f"A worker ended:\n{ended[0].output}")


def _server_pids(env: Environment) -> list[int]:
    files = Path(env["BOWTIE_DATA_DIR"]).parent.glob("postgres/data/postmaster.pid")
    return [int(file.read_text().split()[0]) for file in files]


def cpu_seconds(pids: list[int]) -> float:
    """Of these processes and their descendants, living or ended."""
    parents = [psutil.Process(pid) for pid in pids]
    children = [child for parent in parents for child in parent.children(recursive=True)]
    return float(sum(sum(process.cpu_times()[:4]) for process in parents + children))


def measure(checkouts: list[Path], plant: Plant, setup: str, seconds: float) -> list[float]:
    """Percent of a core: for each checkout its workers, then its database server."""
    with chdir(checkouts[-1]):  # the older one, whose plant both can open
        plant.make()
    with ExitStack() as stack:
        started = [stack.enter_context(idle_workers(each, plant, setup)) for each in checkouts]
        groups = [pids for pair in started for pids in pair]
        time.sleep(SETTLE_SECONDS)
        before = [cpu_seconds(pids) for pids in groups]
        time.sleep(seconds)
        return [100 * (cpu_seconds(p) - b) / seconds for p, b in zip(groups, before, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hazards", type=int, default=1000)
    parser.add_argument("--seconds", type=int, default=60, help="how long to measure")
    parser.add_argument("--setup", choices=DATABASE_OF, help="default: all three")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="an earlier version")
    add_plants_option(parser)
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")
    checkouts = [ROOT, *([options.beside.resolve()] if options.beside else [])]
    results = {}
    for setup in [options.setup] if options.setup else DATABASE_OF:
        plant = Plant(options.plants.resolve(), options.hazards, DATABASE_OF[setup])
        results[setup] = measure(checkouts, plant, setup, options.seconds)
    columns = ["Workers", "Database server", "Workers beside", "Database server beside"]
    print_table(
        [f"Percent of a core, {options.hazards} hazards", *columns[: 2 * len(checkouts)]],
        ([setup, *(f"{percent:.2f}" for percent in row)] for setup, row in results.items()),
    )
    return 0 if all(row[0] < TARGET_PERCENT for row in results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
