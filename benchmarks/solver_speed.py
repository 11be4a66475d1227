"""Bow-ties, event trees, scaling and Monte Carlo: python -m benchmarks.solver_speed"""

import json
import os
import shutil
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import solver
from benchmarks.aralia import SCRAM
from benchmarks.measure import ROOT, SHARED, SOLVE, best_run, timings
from benchmarks.models import Data, benchmark_bowtie, chain, wide_gate

TRIALS = 100_000


def parse_and_solve(data: Data) -> None:
    solver.solve(solver.parse_document(data))


def bow_ties() -> None:
    documents = [solver.parse_document(benchmark_bowtie(seed)) for seed in range(5)]
    medians = [1000 * median(timings(partial(solver.solve, d), 9)) for d in documents]
    print(
        f"Benchmark bow-tie, median of 9 for 5 seeds: {min(medians):.0f} to {max(medians):.0f} ms"
    )


def scaling() -> None:
    for name, size, make in (
        ("Chain of gates", 5000, chain),
        ("Chain that shares events", 5000, partial(chain, shared=True)),
        ("OR gate", 10_000, partial(wide_gate, type="or")),
        ("2-out-of-n gate", 10_000, partial(wide_gate, type="vote", k=2)),
    ):
        sizes = size // 2, size, 2 * size
        times = [timings(partial(parse_and_solve, make(n)), 3)[0] for n in sizes]
        print(
            f"{name}: "
            + ", ".join(f"{n:,} in {t:.2f} s" for n, t in zip(sizes, times, strict=True))
        )


def event_tree() -> None:
    path = SHARED / "open-psa" / "pwr-lloca.xml"
    if not path.exists():
        print("pwr-lloca: skipped, ../shared is absent")
        return
    print(f"pwr-lloca, whole process: {best_run([*SOLVE, '--json', path], 3).seconds:.2f} s")
    if shutil.which("scram"):
        scram = best_run([*SCRAM, path], 3)
        print(f"  SCRAM: {scram.seconds:.2f} s")
    data = solver.read_files([SHARED / "aralia" / "edf9205.xml"])[0].to_data()
    times = [timings(partial(parse_and_solve, over_gates(data, n)), 3)[0] for n in (1, 9)]
    print(f"Event tree over edf9205's gates: 2 sequences {times[0]:.2f} s, 512 in {times[1]:.2f} s")


def over_gates(data: Data, depth: int) -> Data:
    """A full event tree whose functional events are gates of the fault tree on its left."""
    gates = [gate["code"] for gate in data["gates"]]
    codes = gates[:: len(gates) // depth][:depth]

    def node(level: int, failures: int) -> Data:
        if level == depth:
            return {"outcome": f"O{min(failures, 3)}"}
        yes, no = node(level + 1, failures + 1), node(level + 1, failures)
        return {"condition": codes[level], "yes": yes, "no": no}

    outcomes = [{"code": f"O{n}", "name": "Outcome"} for n in range(4)]
    return {**data, "outcomes": outcomes, "event_tree": node(0, 0)}


def monte_carlo() -> None:
    data = json.loads((ROOT / "examples" / "tank-overfill.json").read_text())
    for item in data["events"] + data["barriers"] + data["threats"]:
        if item.keys() & {"probability", "failure_rate", "frequency", "pfd"}:
            error_factor = 1.3 if item.get("kind") == "condition" else 3
            item["distribution"] = {"type": "lognormal", "error_factor": error_factor}
    document = solver.parse_document(data)
    seconds = timings(partial(solver.simulate, document, trials=TRIALS), 3)[0]
    print(f"{TRIALS:,} trials of tank-overfill, lognormal inputs: {seconds:.2f} s")
    if shutil.which("scram"):
        with TemporaryDirectory() as folder:
            path = Path(folder) / "model.xml"
            # SCRAM refuses a distribution that can reach above 1.
            for item in data["events"] + data["barriers"]:
                if max(item.get("probability", 0), item.get("pfd", 0)) >= 0.05:
                    item["distribution"]["error_factor"] = 1.3
            path.write_text(solver.to_open_psa([solver.parse_document(data)]))
            options = ["--ccf", "1", "--uncertainty", "1", "--num-trials", str(TRIALS)]
            scram = best_run(["scram", "--bdd", *options, "-o", os.devnull, path], 3)
            ours = best_run([*SOLVE, "--json", "--trials", str(TRIALS), path], 3)
        print(f"  On its export, as processes: {ours.seconds:.2f} s, SCRAM {scram.seconds:.2f} s")


if __name__ == "__main__":
    solver.warm_up()
    for benchmark in (bow_ties, scaling, event_tree, monte_carlo):
        benchmark()
