"""Time from reporting an impairment over HTTP until all the hazards that it touches show it.

    .venv/bin/python -m benchmarks.impairments [--hazards N] [--runs N] [--mode embedded|celery]

The hazards are the tank overfill example with different frequencies, all on one UPS. Each run
degrades it to another PFD, so no result is reused. Exits with 1 if the slowest run misses the
target.
"""

import argparse
import json
import statistics
import sys
import time
from typing import Any

from benchmarks.service import TOOLS, chosen_modes, running_register
from tests.support.needs import ROOT
from tests.support.processes import wait_for
from tests.support.service import SOLVE_SECONDS, Client

TARGET_SECONDS = 2.0
POLL_SECONDS = 0.1


def hazard(number: int) -> dict[str, Any]:
    document = json.loads((ROOT / "examples" / "tank-overfill.json").read_text())
    document["threats"][1]["frequency"] *= 1 + number / 100
    return {**document, "code": f"TANK-{number}"}


def await_all(client: Client) -> None:
    def solved() -> bool:
        found = client.get("/api/v1/hazards/?solve_status=pending&page_size=1").json()
        return bool(found["count"] == 0)

    wait_for(solved, "every result", SOLVE_SECONDS, POLL_SECONDS)


def frequencies(client: Client) -> list[float]:
    found: list[float] = []
    path = "/api/v1/hazards/?ordering=code&page_size=500"
    while path:
        page = client.get(path).json()
        found += [row["risk"]["current"]["top_frequency"] for row in page["results"]]
        path = (page["next"] or "").removeprefix(client.address)
    return found


def measure(client: Client, pfd: float) -> tuple[float, float]:
    """Seconds until the write is answered, and until no hazard is pending."""
    before = frequencies(client)
    started = time.perf_counter()
    body: dict[str, Any] = {"equipment": "UPS-1", "reason": "Benchmark", "pfd": pfd}
    opened = client.post("/api/v1/impairments/", json=body)
    opened.raise_for_status()
    written = time.perf_counter()
    await_all(client)
    shown = time.perf_counter()
    if not all(new > old for new, old in zip(frequencies(client), before, strict=True)):
        raise RuntimeError("A hazard does not show the impairment.")
    client.post(f"/api/v1/impairments/{opened.json()['id']}/restore/").raise_for_status()
    return written - started, shown - started


def report(mode: str, hazards: int, runs: int) -> bool:
    with running_register(mode) as client:
        for number in range(hazards):
            client.save(hazard(number))
        await_all(client)
        client.await_result(f"TANK-{hazards - 1}")
        timings = [measure(client, 1 - run / (2 * runs)) for run in range(runs)]
    writes, totals = zip(*timings, strict=True)
    met = max(totals) < TARGET_SECONDS
    print(
        f"{mode}, {hazards} hazards: write {statistics.median(writes) * 1000:.0f} ms; shown in all "
        f"{statistics.median(totals) * 1000:.0f} ms (medians of {runs}), "
        f"slowest {max(totals) * 1000:.0f} ms; target {'met' if met else 'MISSED'}"
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hazards", type=int, default=100)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--mode", choices=TOOLS, help="default: both")
    options = parser.parse_args()
    if min(options.runs, options.hazards) < 1:
        parser.error("--runs and --hazards must be at least 1")
    modes = chosen_modes(parser, options.mode)
    met = [report(mode, options.hazards, options.runs) for mode in modes]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
