import fcntl
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from bowtie.commands import program, start_command
from registry.outages import outage_message
from registry.services.base.errors import ServiceError
from registry.services.base.transactions import is_outage

BAD_INPUT = 2


def _cannot_open(error: DatabaseError) -> CommandError:
    message = _("Cannot open the database {name}: {cause}")
    return CommandError(message.format(name=connection.settings_dict["NAME"], cause=error))


class ServiceCommand(BaseCommand):
    """A `ServiceError` exits with status 2 and a message on standard error."""

    # The checks would import every page and route, only to slow the start.
    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except ServiceError as error:
            raise CommandError(str(error), returncode=BAD_INPUT) from None


class AnySchemaCommand(ServiceCommand):
    """For a database that may be empty, or older or newer than this code."""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except DatabaseError as error:
            raise _cannot_open(error) from None


class RegisterCommand(ServiceCommand):
    """For a fully migrated database."""

    # Only for a command that fills a register. One that reads would report on an empty one,
    # and so hide a mistyped BOWTIE_DATA_DIR.
    makes_register = False

    def execute(self, *args: Any, **options: Any) -> Any:
        self._require_register()
        try:
            return super().execute(*args, **options)
        except DatabaseError as error:
            if not is_outage(error):
                raise
            raise CommandError(outage_message(error)) from None

    def _require_register(self) -> None:
        names = {
            "name": connection.settings_dict["NAME"],
            "program": program(),
            "start": start_command(),
        }
        try:
            executor = MigrationExecutor(connection)
        except DatabaseError as error:
            raise _cannot_open(error) from error
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if executor.loader.applied_migrations:
            message = _(
                "The database {name} is from an earlier version. "
                "`{program} upgrade` backs it up and migrates it, and so does `{start}`."
            )
            raise CommandError(message.format(**names))
        if not self.makes_register:
            message = _(
                "There is no register in {name} yet. Make one with `{start}` or "
                "`{program} migrate`, or name another in BOWTIE_DATA_DIR or DATABASE_URL."
            )
            raise CommandError(message.format(**names))
        self.stderr.write(_("Making a new register in {name}.").format(**names), str)
        with (settings.DATA_DIR / "start.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # a launcher may be doing the same
            call_command("migrate", interactive=False, verbosity=0)
