"""Time from a HAZOP worksheet on disk to its hazards and actions in the register.

    .venv/bin/python -m benchmarks.worksheets [--rows N ...] [--format csv|xlsx] [--postgresql]

Each run is `import_hazards` on an empty register, start-up included; solving follows as jobs and
is not counted. Exits with 1 if a run takes more than 30 s for each 10,000 rows.
"""

import argparse
import csv
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import xlsxwriter

from benchmarks.measure import run
from tests.support.servers import postgres_server
from tests.support.service import MANAGE, environment, manage

SECONDS_PER_ROW = 30 / 10_000
HEADINGS = (
    "Node,Deviation,Cause,Frequency (/yr),Consequence,Safeguards,PFD,Mitigation,Recommendation"
)
DEVIATIONS = ("High pressure", "Low level", "No flow", "High temperature", "Reverse flow")
ROWS_PER_HAZARD = 4


def hazop_rows(count: int) -> Iterator[list[str]]:
    """Four causes to a deviation, five deviations to a node, and an action on every tenth row."""
    yield HEADINGS.split(",")
    for row in range(count):
        hazard, cause = divmod(row, ROWS_PER_HAZARD)
        node, deviation = divmod(hazard, len(DEVIATIONS))
        tag = 1000 + node
        yield [
            f"V-{tag} vessel",
            DEVIATIONS[deviation],
            f"Valve {cause + 1} of line {hazard} fails",
            f"{0.01 * (1 + row % 9):.2f}",
            f"Release {cause % 2 + 1}",
            f"PAH-{tag} alarm; PSV-{tag}" if cause else "Operator rounds",
            "0.1; 0.01" if cause else "0.5",
            "Gas detection",
            f"Check line {row}" if row % 10 == 0 else "",
        ]


def write_sheet(path: Path, count: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(hazop_rows(count))
        return
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(hazop_rows(count)):
            sheet.write_row(number, 0, row)


def report(count: int, ending: str, on_postgresql: bool) -> bool:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        env = environment(BOWTIE_DATA_DIR=folder / "data")
        if on_postgresql:
            env["DATABASE_URL"] = stack.enter_context(postgres_server(durable=True)).new_database()
        manage(env, "migrate")
        write_sheet(sheet := folder / f"hazop.{ending}", count)
        used = os.times().children_user
        first = run([*MANAGE, "import_hazards", sheet], env)
        used = os.times().children_user - used
        again = run([*MANAGE, "import_hazards", sheet], env)
    hazards = -(-count // ROWS_PER_HAZARD)
    if (first.output.count(": created"), again.output.count(": unchanged")) != (hazards, hazards):
        sys.exit(f"{count} rows did not give {hazards} hazards, once.")
    met = first.seconds < max(count, 10_000) * SECONDS_PER_ROW
    print(
        f"{count} rows of {ending}, {hazards} hazards: {first.seconds:.1f} s "
        f"({used:.1f} s of CPU), {first.megabytes:.0f} MB; again {again.seconds:.1f} s; "
        f"target {'met' if met else 'MISSED'}",
        flush=True,
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--format", choices=["csv", "xlsx"], default="xlsx")
    parser.add_argument("--postgresql", action="store_true")
    options = parser.parse_args()
    met = [report(count, options.format, options.postgresql) for count in options.rows]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
