"""Dispatches a command line to the solver or to Django."""

import os
import sys

# These need no register, so they skip Django's start-up and touch no data folder.
SOLVER_COMMANDS = ("solve", "convert")


def use_default_settings() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bowtie.settings")


def main() -> None:
    arguments = sys.argv[1:]
    if arguments and arguments[0] in SOLVER_COMMANDS:
        from solver.cli import main as solver_main

        sys.exit(solver_main(arguments))

    from django.core.management import execute_from_command_line

    use_default_settings()
    execute_from_command_line(sys.argv)
