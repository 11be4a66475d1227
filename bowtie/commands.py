"""Dispatches a command line to the solver, the launcher or Django."""

import os
import sys

# These need no register, so they skip Django's start-up and touch no data folder.
SOLVER_COMMANDS = ("solve", "convert")


def use_default_settings() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bowtie.settings")


def main() -> None:
    arguments = sys.argv[1:]
    command = arguments[0] if arguments else None
    if command in SOLVER_COMMANDS:
        from registry.exchange.command_line import READER
        from solver.cli import main as solver_main

        sys.exit(solver_main(arguments, READER))

    use_default_settings()
    if command == "run":  # chooses the data folder, so it must come before the settings
        from bowtie.launcher.cli import main as launcher_main

        sys.exit(launcher_main(arguments[1:]))

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
