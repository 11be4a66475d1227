"""Backs a generated plant up on SQLite, restores it on PostgreSQL, and takes it back again."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import print_table, run
from benchmarks.plant.store import Plant, add_plants_option
from tests.support.servers import postgres_server
from tests.support.service import MANAGE, environment


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hazards", type=int, default=1000)
    add_plants_option(parser)
    options = parser.parse_args()
    with (
        Plant(options.plants, options.hazards, "sqlite").copy() as plant,
        postgres_server(durable=True) as server,
        tempfile.TemporaryDirectory() as scratch,
    ):
        archive = Path(scratch, "plant.zip")
        moved = environment(BOWTIE_DATA_DIR=Path(scratch, "a"), DATABASE_URL=server.new_database())
        returned = environment(BOWTIE_DATA_DIR=Path(scratch, "b"))
        rows, heads = [], set[str]()
        for database, env, command in [
            ("SQLite", plant, "backup"),
            ("PostgreSQL", moved, "restore"),
            ("PostgreSQL", moved, "backup"),
            ("SQLite", returned, "restore"),
        ]:
            done = run([*MANAGE, command, archive], env)
            heads.update(word for word in done.output.split() if len(word) == 64)
            size = archive.stat().st_size / 2**20
            figures = (done.seconds, done.cpu_seconds, done.megabytes, size)
            rows.append([command, database, *(f"{figure:.1f}" for figure in figures)])
    print_table(["Command", "Database", "Seconds", "CPU seconds", "Peak MiB", "Archive MiB"], rows)
    print("The audit chain kept its head:", "met" if len(heads) == 1 else "NOT MET")


if __name__ == "__main__":
    main()
