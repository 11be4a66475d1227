"""Time the pages and the API's lists over HTTP, in a plant and in one ten times its size.

    .venv/bin/python -m benchmarks.pages [--hazards N] [--requests N] [--database NAME]

One client asks, one request after another, while the workers and the schedule run. Exits with 1
if a 95th percentile misses its target.
"""

import argparse
import sys
from dataclasses import dataclass, field
from typing import Any

from benchmarks.measure import percentile, print_table, timings
from benchmarks.plant.routes import API, USERS, Route, Routes
from benchmarks.plant.serving import Accounts, await_worker, served, stack_name
from benchmarks.plant.store import DATABASES, Plant, add_plants_option

TARGET_MS = 150
GROWTH = 10
ROUNDS = 2
PAGES, LISTS, OTHERS = "Page", "API list", "Other page"


@dataclass
class Times:
    """Milliseconds, by table and then by route."""

    plant: Plant
    target: float
    tables: dict[str, dict[str, list[float]]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"{self.plant.hazards:,}: {stack_name(self.plant.database)}"

    def figure(self, table: str, name: str) -> float:
        return percentile(self.tables[table][name], 95)

    def misses(self) -> list[str]:
        return [
            f"{name} ({self.title})"
            for table in (PAGES, LISTS)
            for name in self.tables[table]
            if self.figure(table, name) >= self.target
        ]


def _ask(clients: dict[str, Any], route: Route, repeats: int) -> list[float]:
    def get() -> None:
        answer = clients[route.user].get(route.path, allow_redirects=False)
        if answer.status_code != 200:
            raise RuntimeError(f"{route.path} answered {answer.status_code}: {answer.text:.200}")

    return [seconds * 1000 for seconds in timings(get, repeats)]


def measure(times: Times, requests: int) -> None:
    print(f"Timing {times.title}", file=sys.stderr)
    with times.plant.copy() as env:
        accounts = Accounts(env, *USERS)
        with served(env) as address:
            clients = {name: accounts.client(address, name) for name in USERS}
            admin = clients["admin"]
            await_worker(admin)
            routes = Routes(lambda path: admin.get(path).json())
            schema = admin.get(f"{API}schema/?format=json").json()
            for table, some in {PAGES: routes.pages(), LISTS: routes.api_lists(schema)}.items():
                found = times.tables[table] = {route.name: [] for route in some}
                for route in some:
                    _ask(clients, route, 1)  # loads its templates
                # In rounds, so that a slow spell of the machine does not fall on one route.
                for route in some * ROUNDS:
                    found[route.name] += _ask(clients, route, -(-requests // ROUNDS))
            times.tables[OTHERS] = {one.name: _once(clients, one) for one in routes.other_pages()}


def _once(clients: dict[str, Any], route: Route) -> list[float]:
    """Again if it was quick, since then loading its templates was much of the time."""
    first = _ask(clients, route, 1)
    return first if first[0] > 1000 else _ask(clients, route, 1)


def report(runs: list[Times]) -> None:
    """The last two runs are compared, if they are of two sizes."""
    compared = runs[-2:] if runs[-1].plant.hazards > runs[0].plant.hazards else []
    for table, names in runs[0].tables.items():
        what = "one request" if table == OTHERS else "95th percentile"
        rows = []
        for name in names:
            row = [name if table == PAGES else f"`{name}`"]
            row += [f"{times.figure(table, name):.0f}" for times in runs]
            if compared:
                small, large = (times.figure(table, name) for times in compared)
                row.append(f"{large / small:.1f}")
            rows.append(row)
        columns = [f"{table}: {what}, ms", *(times.title for times in runs)]
        print_table(columns + ["Growth"] * bool(compared), rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hazards", type=int, default=1000, help="of the smaller plant")
    parser.add_argument("--requests", type=int, default=20, help="for each route")
    parser.add_argument("--database", choices=DATABASES, help="default: both")
    parser.add_argument("--smaller-only", action="store_true")
    add_plants_option(parser)
    options = parser.parse_args()
    if options.requests < 1 or options.hazards < 10:
        parser.error("It takes at least 1 request and 10 hazards.")
    databases = [options.database] if options.database else DATABASES
    runs = [Times(Plant(options.plants, options.hazards, one), TARGET_MS) for one in databases]
    if "postgresql" in databases and not options.smaller_only:
        larger = Plant(options.plants, options.hazards * GROWTH, "postgresql")
        runs.append(Times(larger, 2 * TARGET_MS))
    for times in runs:
        measure(times, options.requests)
    report(runs)
    misses = [miss for times in runs for miss in times.misses()]
    print(f"MISSED: {'; '.join(misses)}" if misses else "Every target is met.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
