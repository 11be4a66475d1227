from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management.base import BaseCommand

from registry.exchange.command_line import READER
from solver import cli


class Command(BaseCommand):
    help = cli.SOLVE_HELP
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        cli.add_solve_arguments(parser, READER)

    def handle(self, *args: Any, **options: Any) -> None:
        if status := cli.run_solve(Namespace(**options)):
            raise SystemExit(status)
