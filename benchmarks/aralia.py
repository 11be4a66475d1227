"""The Aralia fault trees, beside SCRAM in the same run: python -m benchmarks.aralia"""

import argparse
import csv
import json
import math
import shutil
import sys
from functools import partial
from pathlib import Path
from typing import Any

import solver
from benchmarks.measure import SOLVE, best_run, run, shared_folder, timings

SCRAM = ["scram", "--bdd", "--probability", "1", "--importance", "1", "-l", "1"]


def solve_file(path: Path) -> None:
    solver.solve(solver.read_files([path])[0], cut_sets=None)


def faults(result: dict[str, Any], row: dict[str, str], path: Path) -> list[str]:
    """Where the result differs from the reference values, or from solving with an event set."""
    top, found = result["top"], []
    if not math.isclose(top["value"], float(row["top_probability"]), rel_tol=1e-9):
        found.append("probability")
    if top["cut_sets"]["count"] != int(row["minimal_cut_sets"]):
        found.append("cut set count")
    [document] = solver.read_files([path])
    entries = top["importance"]
    for entry in (entries[0], entries[len(entries) // 2], entries[-1]):
        certain, without = (
            solver.solve(document, overrides={entry["code"]: state}, cut_sets=None)["top"]["value"]
            for state in (True, False)
        )
        ours = entry["raw"] * top["value"], top["value"] / (entry["rrw"] or math.inf)
        if not all(map(math.isclose, ours, (certain or 0.0, without or 0.0))):
            found.append(f"importance of {entry['code']}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="each time is the best of these")
    parser.add_argument("--nus9601", action="store_true", help="add the tree SCRAM cannot finish")
    options = parser.parse_args()
    folder = shared_folder("aralia")
    if not shutil.which("scram"):
        sys.exit("Skipped: SCRAM is not installed (apt-get install scram).")
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    paths = [folder / f"{row['tree']}.xml" for row in rows]
    solver.warm_up()
    fast = best_run([*SOLVE, "--each", "--json", "--no-cut-sets", *paths], options.repeats)
    full = best_run([*SOLVE, "--each", "--json", *paths], options.repeats)
    print("| Tree | SCRAM, s | Ours without start-up, s | Ratio | Differences |")
    print("| --- | --- | --- | --- | --- |")
    scram_total, wrong = 0.0, False
    for row, path, line in zip(rows, paths, full.output.splitlines(), strict=True):
        scram = best_run([*SCRAM, path], options.repeats)
        ours = timings(partial(solve_file, path), options.repeats)[0]
        found = faults(json.loads(line), row, path)
        scram_total += scram.seconds
        wrong |= bool(found)
        cells = f"{scram.seconds:.2f} | {ours:.2f} | {ours / scram.seconds:.2f}"
        print(f"| {row['tree']} | {cells} | {', '.join(found) or 'none'} |", flush=True)
    print(f"\nSCRAM, all {len(rows)}: {scram_total:.1f} s")
    for name, whole in (("without cut sets", fast), ("with cut sets", full)):
        share = whole.seconds / scram_total
        print(f"Ours {name}: {whole.seconds:.1f} s, {share:.2f} of SCRAM, {whole.megabytes:.0f} MB")
    if options.nus9601:
        hardest = run([*SOLVE, "--json", folder / "nus9601.xml"])
        top = json.loads(hardest.output)["top"]
        figure = top.get("bounds", top["value"])
        print(f"nus9601: {figure} in {hardest.seconds:.0f} s, {hardest.megabytes:.0f} MB")
    sys.exit(wrong)


if __name__ == "__main__":
    main()
