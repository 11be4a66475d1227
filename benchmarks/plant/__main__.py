"""Generate the plants that the benchmarks of scale use, or bring those that are kept up to date.

    .venv/bin/python -m benchmarks.plant [--hazards N] [--database sqlite|postgresql]

With neither option it makes all three. A benchmark makes a missing one itself.
"""

import argparse

from benchmarks.plant.store import DATABASES, Plant, add_plants_option

USUAL = ((1_000, "sqlite"), (1_000, "postgresql"), (10_000, "postgresql"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hazards", type=int)
    parser.add_argument("--database", choices=DATABASES)
    add_plants_option(parser)
    options = parser.parse_args()
    if options.hazards is not None and options.hazards < 1:
        parser.error("--hazards must be at least 1")
    wanted = [(options.hazards, kind) for kind in DATABASES] if options.hazards else USUAL
    for hazards, database in wanted:
        if options.database in (None, database):
            plant = Plant(options.plants, hazards, database)
            plant.make()
            plant.migrate()
            print(plant.folder)


if __name__ == "__main__":
    main()
