"""Time the pages and the API's lists over HTTP, in a plant and in one ten times its size.

    .venv/bin/python -m benchmarks.pages [--beside CHECKOUT] [--group NAME] [--route TEXT]

One client asks, one request after another, while the workers and the schedule run. Exits with 1
if a 95th percentile misses its target.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from benchmarks.measure import ROOT, percentile, print_table
from benchmarks.plant.routes import USERS, Route, Routes
from benchmarks.plant.serving import Accounts, await_worker, served, stack_name
from benchmarks.plant.store import DATABASES, Plant, add_plants_option

GROWTH = 10
ROUNDS = 4
# Loading templates is a small part of a first request that takes this long.
SLOW_MS = 2000


@dataclass(frozen=True)
class Group:
    """`targets` are in ms, for the smaller plant and the larger. `requests` overrules the flag."""

    title: str
    routes: Callable[[Routes], list[Route]]
    targets: tuple[int, int] | None
    requests: int | None = None


GROUPS = {
    "pages": Group("Page", Routes.pages, (75, 150)),
    "lists": Group("List page", Routes.list_pages, (75, 150)),
    "api": Group("API list", Routes.api_lists, (75, 150)),
    "details": Group("Page of one item", Routes.details, (150, 300)),
    "site": Group("Whole site", Routes.whole_site, (1000, 1000), requests=ROUNDS),
    "other": Group("Other page", Routes.other_pages, None, requests=1),
}


class NoSuchRoute(RuntimeError):
    pass


class Server:
    def __init__(self, clients: dict[str, Any]) -> None:
        self._clients, self.admin = clients, clients["admin"]

    def time(self, route: Route) -> float:
        """One request, in ms."""
        started = time.perf_counter()
        answer = self._clients[route.user].get(route.path, allow_redirects=False)
        elapsed = 1000 * (time.perf_counter() - started)
        if answer.status_code != 200:
            error = NoSuchRoute if answer.status_code == 404 else RuntimeError
            raise error(f"{route.path} answered {answer.status_code}: {answer.text:.200}")
        return elapsed


@contextmanager
def serve(plant: Plant, checkout: Path) -> Iterator[Server]:
    with plant.copy(checkout) as env:
        accounts = Accounts(env, *USERS, checkout=checkout)
        with served(env, checkout=checkout) as address:
            server = Server({name: accounts.client(address, name) for name in USERS})
            await_worker(server.admin)
            yield server


@dataclass
class Timing:
    """One route's requests in ms: of this checkout, and of the one beside it."""

    route: Route
    own: list[float] = field(default_factory=list)
    beside: list[float] = field(default_factory=list)

    @property
    def p95(self) -> float:
        return percentile(self.own, 95)

    @property
    def ratio(self) -> float | None:
        return median(self.own) / median(self.beside) if self.beside else None


def time_routes(
    routes: list[Route], requests: int, own: Server, beside: Server | None
) -> list[Timing]:
    """In rounds, so that a slow spell of the machine falls on neither one route nor one server."""
    timings, compared = [Timing(route) for route in routes], set()
    for timing in timings:
        own.time(timing.route)  # loads its templates
        if beside:
            with suppress(NoSuchRoute):
                if (first := beside.time(timing.route)) > SLOW_MS:
                    timing.beside.append(first)
                else:
                    compared.add(timing.route)
    rounds = min(ROUNDS, requests)
    for timing in timings * rounds:
        timing.own += [own.time(timing.route) for _ in range(math.ceil(requests / rounds))]
        if beside and timing.route in compared:
            timing.beside.append(beside.time(timing.route))
    return timings


def measure(plant: Plant, options: argparse.Namespace) -> dict[str, list[Timing]]:
    """By group."""
    found = {}
    with ExitStack() as stack:
        # The other checkout comes first, since a missing plant must be made by the older one.
        beside = stack.enter_context(serve(plant, options.beside)) if options.beside else None
        own = stack.enter_context(serve(plant, ROOT))
        routes = Routes(lambda path: own.admin.get(path).json())
        for name, group in GROUPS.items():
            if options.group and name not in options.group:
                continue
            chosen = [
                route
                for route in group.routes(routes)
                if any(text.lower() in route.name.lower() for text in options.route or [""])
            ]
            if chosen:
                print(f"Timing {name} of {title_of(plant)}", file=sys.stderr)
                found[name] = time_routes(chosen, group.requests or options.requests, own, beside)
    return found


def title_of(plant: Plant) -> str:
    return f"{plant.hazards:,} hazards, {stack_name(plant.database)}"


def report(plant: Plant, found: dict[str, list[Timing]], options: argparse.Namespace) -> list[str]:
    """Prints a table for each group, and returns the routes that missed their target."""
    misses = []
    print(f"## {title_of(plant)}\n")
    for name, timings in found.items():
        group = GROUPS[name]
        target = group.targets[plant.hazards > options.hazards] if group.targets else math.inf
        misses += [f"{t.route.name} ({title_of(plant)})" for t in timings if t.p95 >= target]
        columns = [group.title, "95th percentile, ms", "Median, ms"]
        rows = [[t.route.name, f"{t.p95:.0f}", f"{median(t.own):.0f}"] for t in timings]
        if options.beside:
            columns += [f"Median of {options.beside.name}, ms", "Ratio"]
            for row, t in zip(rows, timings, strict=True):
                row += [f"{median(t.beside):.0f}", f"{t.ratio:.2f}"] if t.beside else ["", ""]
            if ratios := [t.ratio for t in timings if t.ratio]:
                rows.append(["Geometric mean", "", "", "", f"{geometric_mean(ratios):.2f}"])
        print_table(columns, rows)
    return misses


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--hazards", type=int, default=1000, help="of the smaller plant")
    add("--requests", type=int, default=20, help="for each route")
    add("--database", choices=DATABASES, help="default: both")
    sizes = parser.add_mutually_exclusive_group()
    sizes.add_argument("--smaller-only", action="store_true")
    sizes.add_argument("--larger-only", action="store_true")
    add("--beside", type=Path, metavar="CHECKOUT", help="an earlier version, to compare with")
    add("--group", action="append", choices=GROUPS, help="only this group; can be repeated")
    add("--route", action="append", metavar="TEXT", help="only routes with this in their name")
    add_plants_option(parser)
    options = parser.parse_args()
    if options.requests < 1 or options.hazards < 10:
        parser.error("It takes at least 1 request and 10 hazards.")
    if options.larger_only and options.database == "sqlite":
        parser.error("The larger plant is on PostgreSQL.")
    if options.beside:
        options.beside = options.beside.resolve()
        if not (options.beside / "benchmarks" / "plant" / "inside.py").exists():
            parser.error(f"{options.beside} is not a checkout of version 0.2.0 or later.")
    return options


def main() -> int:
    options = parse_options()
    databases = [options.database] if options.database else DATABASES
    plants = []
    if not options.larger_only:
        plants += [Plant(options.plants, options.hazards, one) for one in databases]
    if "postgresql" in databases and not options.smaller_only:
        plants.append(Plant(options.plants, options.hazards * GROWTH, "postgresql"))
    misses = []
    for plant in plants:
        if not (found := measure(plant, options)):
            sys.exit("No route has that text in its name.")
        misses += report(plant, found, options)
    print(f"MISSED: {'; '.join(misses)}" if misses else "Every target is met.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
