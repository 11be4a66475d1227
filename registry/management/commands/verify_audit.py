from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from registry.management.audit_head import add_head_argument, describe_intact_log
from registry.management.base import RegisterCommand
from registry.services.core.verification import verify_audit


class Command(RegisterCommand):
    help = (
        "Check the audit chain, and every revision, matrix and attachment. "
        "Exits with status 1 if they were altered."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_head_argument(parser)

    def handle(self, *args: Any, head: str | None, **options: Any) -> None:
        audit_check = verify_audit(head)
        if audit_check.faults:
            raise CommandError("\n".join([_("The audit log is broken."), *audit_check.report()]))
        self.stdout.write(describe_intact_log(audit_check))
