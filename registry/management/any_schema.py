from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error as DatabaseError
from django.db import connection
from django.utils.translation import gettext as _

from registry.management.base import BAD_INPUT
from registry.services.base.errors import ServiceError


class AnySchemaCommand(BaseCommand):
    """Like `RegisterCommand`, for a database that may be empty, older or newer than this code."""

    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except ServiceError as error:
            raise CommandError(str(error), returncode=BAD_INPUT) from None
        except DatabaseError as error:
            message = _("Cannot open the database {name}: {cause}")
            name = connection.settings_dict["NAME"]
            raise CommandError(message.format(name=name, cause=error)) from None
