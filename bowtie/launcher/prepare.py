"""Brings a register to the point where it can be served."""

import fcntl

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _


def prepare_register(*, demo: bool) -> None:
    with (settings.DATA_DIR / "start.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two launchers must not migrate at once
        migrate()
        call_command("create_admin", verbosity=0)
        if demo:
            call_command("load_demo")
    connection.close()


def migrate() -> None:
    try:
        executor = MigrationExecutor(connection)
    except DatabaseError as error:
        message = _("Cannot open the database {name}: {cause}")
        name = connection.settings_dict["NAME"]
        raise CommandError(message.format(name=name, cause=error)) from error
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        print(_("Bringing the database up to date."))
    call_command("migrate", interactive=False, verbosity=0)


def describe_storage() -> str:
    return _("Data folder: {folder} (database: {database}; jobs: {jobs})").format(
        folder=settings.DATA_DIR,
        database=connection.display_name,
        jobs="Celery" if settings.REDIS_URL else _("embedded worker"),
    )
