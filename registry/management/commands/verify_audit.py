from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from registry.management.base import RegisterCommand
from registry.services.verification import verify_audit


class Command(RegisterCommand):
    help = "Check the audit chain and every revision. Exits with status 1 if they were altered."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head", metavar="HASH", help="a head printed earlier, to catch a cut-off log"
        )

    def handle(self, *args: Any, head: str | None, **options: Any) -> None:
        verdict = verify_audit(None if head is None else head.strip().lower())
        if verdict.faults:
            raise CommandError("\n".join([_("The audit log is broken."), *verdict.faults]))
        message = _("The audit log is whole. Entries: {entries}. Revisions: {revisions}. Head:")
        self.stdout.write(message.format(entries=verdict.entries, revisions=verdict.revisions))
        self.stdout.write(verdict.head)
