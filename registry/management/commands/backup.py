import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

from registry.management.base import BAD_INPUT, AnySchemaCommand
from registry.services.backup import creating
from registry.services.backup.stored_secrets import describe_key


class Command(AnySchemaCommand):
    help = "Write the whole register, attachments included, to one archive. It may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file",
            nargs="?",
            metavar="FILE",
            help="a file, a folder, or - for standard output; default: backups/ in the data folder",
        )

    def handle(self, *args: Any, file: str | Path | None, **options: Any) -> None:
        path = None if file == "-" else _target_path(file)
        if path:
            manifest = creating.back_up(path)
        elif sys.stdout.isatty():
            message = _("An archive cannot be shown in a terminal. Send it to a file with >.")
            raise CommandError(message, returncode=BAD_INPUT)
        else:
            manifest = creating.back_up_to_stream(sys.stdout.buffer)
        summary = _("Backed up. Audit entries: {entries}. Head: {head}").format(
            entries=manifest.audit_entries, head=manifest.audit_head
        )
        summary += "\n" + describe_key()
        if path:
            self.stdout.write(f"{summary}\n{path}")
        else:
            self.stderr.write(summary, style_func=str)


def _target_path(file: str | Path | None) -> Path:
    if file is None:
        return creating.new_path()
    path = Path(file).absolute()
    names_a_folder = str(file).endswith("/") or path.is_dir()
    return creating.new_path(folder=path) if names_a_folder else path
