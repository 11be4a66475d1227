"""Time from saving the benchmark bow-tie over HTTP to reading its stored result.

    .venv/bin/python -m benchmarks.service [--runs N] [--mode embedded|celery]

Needs the environment that `scripts/test` makes. Each run saves a different bow-tie, so no result
is reused. Exits with 1 if the slowest run misses the target.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from benchmarks.measure import timings
from benchmarks.models import benchmark_bowtie
from tests.diagrams.models import gates
from tests.support.servers import postgres_server, redis_server
from tests.support.service import Client, environment, launched
from tests.support.tools import find, how_to_get

TARGET_SECONDS = 1.0
POLL_SECONDS = 0.02
TOOLS = {"embedded": [], "celery": ["initdb", "redis-server"]}


@contextmanager
def running_register(mode: str) -> Iterator[Client]:
    with ExitStack() as stack:
        env = environment(BOWTIE_DATA_DIR=stack.enter_context(tempfile.TemporaryDirectory()))
        if mode == "celery":
            postgres = stack.enter_context(postgres_server(durable=True))
            env["DATABASE_URL"] = postgres.new_database()
            env["REDIS_URL"] = stack.enter_context(redis_server())
        yield stack.enter_context(stack.enter_context(launched(env)).admin())


def measure(client: Client, seed: int) -> tuple[float, float]:
    """Seconds until the save is answered, and until its result is read."""
    document = benchmark_bowtie(seed) | {"code": f"BENCHMARK-{seed}"}
    started = time.perf_counter()
    client.save(document)
    saved = time.perf_counter()
    client.await_result(document["code"], pause=POLL_SECONDS)
    return saved - started, time.perf_counter() - started


def open_large_tree(client: Client) -> float:
    """The slowest of five requests for a fault tree of 1,000 gates, the first included."""
    document = gates(1000).to_data()
    client.save(document)
    client.await_result(document["code"])
    path = f"/api/v1/hazards/{document['code']}/diagram.svg?view=fault-tree"
    return timings(lambda: client.get(path).raise_for_status(), 5)[-1]


def report(mode: str, runs: int) -> bool:
    with running_register(mode) as client:
        measure(client, seed=0)  # waits for the worker to start
        saves, totals = zip(*(measure(client, seed + 1) for seed in range(runs)), strict=True)
        drawing = open_large_tree(client)
    print(f"{mode}: a fault tree of 1,000 gates is served in {drawing * 1000:.0f} ms")
    met = max(*totals, drawing) < TARGET_SECONDS
    print(
        f"{mode}: save {statistics.median(saves) * 1000:.0f} ms; save to stored result "
        f"{statistics.median(totals) * 1000:.0f} ms (medians of {runs}), "
        f"slowest {max(totals) * 1000:.0f} ms; target {'met' if met else 'MISSED'}"
    )
    return met


def chosen_modes(parser: argparse.ArgumentParser, chosen: str | None) -> list[str]:
    modes = [chosen] if chosen else list(TOOLS)
    if missing := [tool for mode in modes for tool in TOOLS[mode] if not find(tool)]:
        parser.error("; ".join(map(how_to_get, missing)))
    return modes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--mode", choices=TOOLS, help="default: both")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    met = [report(mode, options.runs) for mode in chosen_modes(parser, options.mode)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
