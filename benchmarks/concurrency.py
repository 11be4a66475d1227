"""Twenty clients read and write at once, then every acknowledged write is checked.

    .venv/bin/python -m benchmarks.concurrency [--seconds N] [--clients N] [--database NAME]

Then the rate of each kind of write alone is measured. Exits with 1 if a check fails.
"""

import argparse
import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from typing import Any

from benchmarks.measure import percentile, print_table
from benchmarks.plant.bowties import hazard_code
from benchmarks.plant.crowd import CONTESTED, Colleague, Diary, lost_writes, work_at_once
from benchmarks.plant.routes import API
from benchmarks.plant.serving import Accounts, await_rest, await_worker, served, stack_name
from benchmarks.plant.store import DATABASES, Plant, add_plants_option, inside

WRITERS = 4
RATE_SECONDS = 5

Write = Callable[[Colleague, str], object]


def _impair_and_restore(colleague: Colleague, code: str) -> None:
    body = {"hazard": code, "barrier": "B1", "reason": "Benchmark"}
    if opened := colleague.ask("Write", "POST", f"{API}impairments/", {201}, json=body):
        path = f"{API}impairments/{opened.json()['id']}/restore/"
        colleague.ask("Write", "POST", path, {200})


def _raise_action(colleague: Colleague, code: str) -> None:
    colleague.ask("Write", "POST", f"{API}actions/", {201}, json={"hazard": code, "title": "Check"})


WRITES: dict[str, Write] = {
    "Actions raised": _raise_action,
    "Impairments opened or restored": _impair_and_restore,
    "Bow-ties revised": Colleague.edit,
}


def write_rate(clients: list[Any], write: Write) -> tuple[float, list[str]]:
    """Writes a second, each client keeping to a hazard of its own; and what went wrong."""
    started = time.monotonic()

    def keep_writing(number: int) -> Diary:
        colleague = Colleague(clients[number], number)
        while time.monotonic() < started + RATE_SECONDS:
            write(colleague, hazard_code(len(CONTESTED) + number))
        return colleague.diary

    with ThreadPoolExecutor(len(clients)) as pool:
        diaries = list(pool.map(keep_writing, range(len(clients))))
    done = sum(len(diary.seconds["Write"]) + len(diary.edits) for diary in diaries)
    return done / (time.monotonic() - started), [one for d in diaries for one in d.surprises]


def _traffic(diaries: list[Diary]) -> dict[str, object]:
    found: dict[str, object] = {
        "Requests": f"{sum(diary.statuses.total() for diary in diaries):,}",
        "Writes acknowledged": f"{sum(len(diary.writes) for diary in diaries):,}",
        "Edits refused as stale (412)": f"{sum(diary.statuses[412] for diary in diaries):,}",
    }
    for kind in ("Read", "Edit", "Impairment"):
        times = [seconds for diary in diaries for seconds in diary.seconds[kind]] or [0]
        shown = (f"{percentile(times, percent):.2f} s" for percent in (50, 95, 100))
        found[f"{kind}: median; 95th percentile; slowest"] = "; ".join(shown)
    return found


def measure(plant: Plant, count: int, seconds: float) -> tuple[dict[str, object], list[str]]:
    """The cells of a column, and the faults."""
    with plant.copy() as env:
        accounts = Accounts(env, "engineer", "manager")
        with served(env) as address:
            manager = accounts.client(address, "manager")
            await_worker(manager)
            since = datetime.now(UTC).isoformat()
            clients = [accounts.client(address, "engineer") for _ in range(max(count, WRITERS))]
            diaries = work_at_once(clients[:count], seconds)
            stopped = time.monotonic()
            await_rest(manager)
            cells = _traffic(diaries)
            cells["Every job done after a further"] = f"{time.monotonic() - stopped:.1f} s"
            stored = json.loads(inside(env, "faults"))
            faults = {
                "5xx, or any other unexpected answer": [s for d in diaries for s in d.surprises],
                "Writes lost, doubled or out of order": [*lost_writes(manager, diaries, since)],
                "Faults in the audit chain": stored["audit"],
                "Results or rankings not current": stored["results"],
            }
            cells |= {name: len(found) for name, found in faults.items()}
            for name, write in WRITES.items():
                rate, faults[name] = write_rate(clients[:WRITERS], write)
                cells[f"{name} a second, by {WRITERS} clients that only write"] = f"{rate:.0f}"
                await_rest(manager)
    return cells, [fault for found in faults.values() for fault in found]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--hazards", type=int, default=1000)
    parser.add_argument("--database", choices=DATABASES, help="default: both")
    add_plants_option(parser)
    options = parser.parse_args()
    if options.clients < 1 or options.hazards < 10:
        parser.error("It takes at least 1 client and 10 hazards.")
    columns, faults = {}, []
    for database in [options.database] if options.database else DATABASES:
        plant = Plant(options.plants, options.hazards, database)
        columns[stack_name(database)], found = measure(plant, options.clients, options.seconds)
        faults += [f"{database}: {fault}" for fault in found]
    names = next(iter(columns.values()))
    rows = ([name, *(cells[name] for cells in columns.values())] for name in names)
    print_table([f"{options.clients} clients for {options.seconds:g} s", *columns], rows)
    print(*faults[:50], sep="\n", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
