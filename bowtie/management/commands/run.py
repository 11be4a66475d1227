from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from bowtie.commands import start_command
from bowtie.launcher import cli


class Command(BaseCommand):
    """For `help`. `bowtie.commands` starts the launcher itself, before the settings load."""

    help = cli.DESCRIPTION

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> Any:
        parser: ArgumentParser = cli.make_parser()
        return parser

    def run_from_argv(self, argv: list[str]) -> None:
        raise SystemExit(f"Start the register with `{start_command()}`.")
