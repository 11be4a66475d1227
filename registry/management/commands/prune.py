from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from registry.management.base import RegisterCommand
from registry.services.pruning.sweep import prune


class Command(RegisterCommand):
    help = "Remove unused results, finished jobs and the like, as the schedule does by itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="count, but remove nothing")

    def handle(self, *args: Any, dry_run: bool, **options: Any) -> None:
        for rule, count in prune(dry_run=dry_run):
            amount = _("kept for ever") if rule.kept_for is None else count
            self.stdout.write(f"{rule.label}: {amount}")
        if dry_run:
            self.stdout.write(_("Dry run: nothing was removed."))
