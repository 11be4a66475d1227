"""Restores an archive: all of it, migrated and verified, or nothing."""

from collections.abc import Callable
from pathlib import Path
from typing import IO

from django.core.cache import cache
from django.core.management.sql import emit_post_migrate_signal
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import F
from django.db.models.functions import Greatest
from django.utils.translation import gettext as _

from registry.models import AuditEntry, Job, JobStatus, User
from registry.services.backup import creating, loading, occupancy, schema
from registry.services.backup.archive import ArchiveReader, damaged, from_newer_version
from registry.services.base.bulk import reduced_garbage_collection
from registry.services.base.errors import Conflict
from registry.services.base.transactions import writing
from registry.services.core.verification import AuditCheck, verify_audit


class Backup:
    """An archive that has been checked to be intact and restorable by this version."""

    def __init__(self, file: IO[bytes]) -> None:
        self.archive = ArchiveReader(file)
        self.manifest = self.archive.manifest
        if unknown := schema.unknown_migrations(self.manifest.migrations):
            raise from_newer_version(unknown[0])
        self.archive.check()
        if not schema.can_be_applied(self.manifest.migrations):
            raise damaged(_("its list of migrations has gaps."))
        self.tables = schema.tables_after(frozenset(self.manifest.migrations))
        # From here on the archive's names are known to be ours, and so safe in SQL.
        expected = {table.name: sorted(table.columns) for table in self.tables}
        found = {name: sorted(table.columns) for name, table in self.manifest.tables.items()}
        for name in sorted(expected.keys() | found.keys()):
            if expected.get(name) != found.get(name):
                message = _("the table {name} does not fit its migrations.")
                raise damaged(message.format(name=repr(name[:100])))


def restore(
    backup: Backup,
    *,
    replace: bool = False,
    on_backup: Callable[[Path], None] | None = None,
    known_head: str | None = None,
    accept_broken_audit: bool = False,
) -> AuditCheck:
    """With `on_backup`, back up the existing register first, and call it with the path."""
    try:
        with occupancy.exclusive_access():
            if _has_data():
                if not replace:
                    message = _(
                        "This register has data. To put the archive in its place: --replace"
                    )
                    raise Conflict(message)
                if on_backup:
                    on_backup(_back_up_existing())
            # SQLite can change a schema in a transaction only if this came before it.
            with reduced_garbage_collection(), connection.constraint_checks_disabled(), writing():
                audit_check = _load_and_verify(backup, known_head)
                if audit_check.faults and not accept_broken_audit:
                    message = _(
                        "The archive's audit log is broken, so nothing was restored. "
                        "To restore it as it is: --accept-broken-audit"
                    )
                    raise Conflict("\n".join([message, *audit_check.report()]))
            cache.clear()
            return audit_check
    except DatabaseError as error:
        message = _("Nothing was restored. The database {name} answered: {cause}")
        raise Conflict(
            message.format(name=connection.settings_dict["NAME"], cause=error)
        ) from error


def _has_data() -> bool:
    """Whether anyone has done anything here. A register that was only migrated has no data."""
    present = connection.introspection.table_names()
    return any(m._meta.db_table in present and m.objects.exists() for m in (AuditEntry, User))


def _back_up_existing() -> Path:
    path = creating.new_path("before-restore")
    try:
        creating.back_up(path)
    except Conflict as error:
        message = _(
            "The present register could not be backed up, so nothing was restored. "
            "To replace it all the same: --no-backup"
        )
        raise Conflict(f"{error}\n{message}") from error
    return path


def _load_and_verify(backup: Backup, known_head: str | None) -> AuditCheck:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL statement_timeout = 0")
    loading.load(backup.archive, backup.tables)
    schema.apply_migrations(schema.pending_migrations())
    emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
    # The restore interrupted these jobs, so the attempt does not count.
    Job.objects.filter(status=JobStatus.RUNNING).update(
        status=JobStatus.QUEUED,
        attempts=Greatest(F("attempts") - 1, 0),
        progress=0.0,
        lease=None,
        lease_expires_at=None,
    )
    return verify_audit(backup.manifest.audit_head, known_head)
