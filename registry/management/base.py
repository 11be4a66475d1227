from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from registry.services.errors import ServiceError

BAD_INPUT = 2


class RegisterCommand(BaseCommand):
    """Refusals exit with status 2 and a message on standard error."""

    # The checks would import every page and route, only to slow the start.
    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise CommandError(_("The database is not ready: run `manage.py migrate` first."))
        try:
            return super().execute(*args, **options)
        except ServiceError as error:
            raise CommandError(str(error), returncode=BAD_INPUT) from None
