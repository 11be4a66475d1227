import shutil
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _

from registry.management.audit_head import add_head_argument, describe_intact_log
from registry.management.base import AnySchemaCommand
from registry.services.backup.restoring import Backup, restore
from registry.services.backup.stored_secrets import describe_unreadable
from registry.services.base.errors import Invalid


class Command(AnySchemaCommand):
    help = "Restore an archive of `backup` on this database, whole or not at all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="the archive, or - for standard input")
        add_head_argument(parser)
        for flag, text in {
            "--check": "only check that the archive is whole and that this version can read it",
            "--replace": "replace a register that has data, after backing it up",
            "--no-backup": "with --replace: do not back up what is replaced",
            "--accept-broken-audit": "restore even if the archive's audit log does not verify",
        }.items():
            parser.add_argument(flag, action="store_true", help=text)

    def handle(self, *args: Any, file: str, head: str | None, **options: Any) -> None:
        if options["check"] and head is not None:
            raise Invalid(_("--check does not follow the audit chain, so it takes no --head."))
        with _open_seekable(file) as stream:
            backup = Backup(stream)
            message = _("The archive is whole. Taken: {time}. Audit entries: {entries}.")
            time = f"{backup.manifest.created_at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
            self.stdout.write(message.format(time=time, entries=backup.manifest.audit_entries))
            if options["check"]:
                return
            audit_check = restore(
                backup,
                replace=options["replace"],
                on_backup=None if options["no_backup"] else self._report_backup,
                known_head=head,
                accept_broken_audit=options["accept_broken_audit"],
            )
        self.stdout.write(_("Restored."))
        if unreadable := describe_unreadable():
            self.stderr.write(unreadable)
        if audit_check.faults:
            self.stderr.write("\n".join([_("The audit log is broken."), *audit_check.report()]))
        else:
            self.stdout.write(describe_intact_log(audit_check))

    def _report_backup(self, path: Path) -> None:
        self.stdout.write(_("The present register is backed up in {file}").format(file=path))


@contextmanager
def _open_seekable(name: str) -> Iterator[IO[bytes]]:
    """A pipe is copied to a private file, because an archive is read from its end, and twice."""
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if name == "-" else stack.enter_context(Path(name).open("rb"))
            if not file.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile(dir=settings.DATA_DIR))
                shutil.copyfileobj(file, copy)
                file = copy
        except OSError as error:
            message = _("Cannot read {file}: {cause}.")
            raise Invalid(message.format(file=name, cause=error.strerror)) from error
        yield file
