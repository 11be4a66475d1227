"""Dispatches a command line to the solver, the launcher or Django."""

import os
import sys
import tempfile
import textwrap

from bowtie import __version__
from bowtie.data_folder import IS_CHECKOUT
from bowtie.memory import collect_less_often

# These need no register, so they skip Django's start-up and touch no data folder.
SOLVER_COMMANDS = ("solve", "convert")
_HELP_FLAGS = {"-h", "--help"}
_OUR_APPS = ("bowtie", "registry")


def program() -> str:
    """The program's name, as messages should tell people to type it."""
    return "manage.py" if IS_CHECKOUT else "bowtie-register"


def start_command() -> str:
    return "scripts/run" if IS_CHECKOUT else "bowtie-register run"


def use_default_settings() -> None:
    """Every process that loads Django starts here."""
    collect_less_often()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bowtie.settings")


def main() -> None:
    arguments = sys.argv[1:]
    command = arguments[0] if arguments else "--help"
    if command == "--version":
        print(f"bowtie-register {__version__}")
        return
    if command in SOLVER_COMMANDS:
        from registry.exchange.command_line import READER
        from solver.cli import main as solver_main

        sys.exit(solver_main(arguments, READER, program()))

    use_default_settings()
    if command == "run":  # chooses the data folder, so it must come before the settings
        from bowtie.launcher.cli import main as launcher_main

        sys.exit(launcher_main(arguments[1:]))

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        if command == "help" or _HELP_FLAGS & {command, *arguments}:
            # Loading the settings creates the data folder, which asking for help must not do.
            with tempfile.TemporaryDirectory() as folder:
                os.environ["BOWTIE_DATA_DIR"] = folder
                if command in _HELP_FLAGS:
                    print(_overview())
                else:
                    execute_from_command_line([program(), *arguments])
        else:
            _load_settings()
            execute_from_command_line([program(), *arguments])
    except ImproperlyConfigured as error:
        sys.exit(str(error))


def _load_settings() -> None:
    """Raise a settings error now. Django would hide it, and report an unknown command."""
    from django.conf import settings

    settings.INSTALLED_APPS  # noqa: B018


def _overview() -> str:
    import django
    from django.core.management import get_commands, load_command_class

    django.setup()
    ours = {name: app for name, app in get_commands().items() if app in _OUR_APPS}
    first = ["run", *SOLVER_COMMANDS]
    lines = [f"usage: {program()} COMMAND [OPTIONS]", "", "A bow-tie risk register.", ""]
    for name in [*first, *sorted(ours.keys() - first)]:
        lines += textwrap.wrap(
            load_command_class(ours[name], name).help,
            width=100,
            initial_indent=f"  {name:<16}",
            subsequent_indent=" " * 18,
        )
    lines += ["", f"To try it: {start_command()} --demo"]
    lines.append("COMMAND --help gives the options, `help` lists Django's commands too, and")
    lines.append("--version gives the version.")
    return "\n".join(lines)
