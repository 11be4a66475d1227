"""Migrates the database and creates the first user before the server starts."""

import fcntl
import math

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _


def prepare_register(*, demo: bool) -> None:
    # The launcher imports this module before Django is set up.
    from registry.services.backup.occupancy import mark_as_running

    mark_as_running()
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
    unknown = executor.loader.applied_migrations.keys() - executor.loader.graph.nodes.keys()
    if newer := sorted(name for app, name in unknown if app == "registry"):
        message = _(
            "A newer version has migrated the database ({name}). Run that version, or restore "
            "the backup that it made first."
        )
        raise CommandError(message.format(name=f"registry.{newer[0]}"))
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        back_up_before_migrating()
        print(_("Bringing the database up to date."))
    call_command("migrate", interactive=False, verbosity=0)
    reassess_after_solver_upgrade()


def reassess_after_solver_upgrade() -> None:
    """Hide an older solver's figures before any page is served. The schedule would take minutes."""
    from registry.services.core.solve_handlers import reassess_outdated_for

    reassess_outdated_for(math.inf)


def back_up_before_migrating() -> None:
    from registry.services.backup import creating, schema
    from registry.services.base.errors import ServiceError

    if not creating.database_has_register():
        return
    print(_("This version changes the database. Backing it up first."))
    path = creating.new_path("before-upgrade")
    try:
        creating.back_up(path)
    except ServiceError as error:
        message = _(
            "The backup failed, so the database was left as it is. Remove the cause and start "
            "again, or back it up another way and run the command `migrate`."
        )
        raise CommandError(f"{error}\n{message}") from error
    print(_("The present register is backed up in {file}").format(file=path))
    if any(name.endswith("_encrypt_secrets") for _app, name in schema.pending_migrations()):
        message = _(
            "That archive and older ones hold secrets in the clear. From now on they are "
            "encrypted, and no archive holds the key: keep a copy of BOWTIE_ENCRYPTION_KEY or, "
            "if that is not set, of {file}"
        )
        print(message.format(file=settings.ENCRYPTION_KEY_FILE))


def describe_storage() -> str:
    return _("Data folder: {folder} (database: {database}; jobs: {jobs})").format(
        folder=settings.DATA_DIR,
        database=connection.display_name,
        jobs="Celery" if settings.REDIS_URL else _("embedded worker"),
    )
