"""Creates a backup. It uses no model, so it also works before the database has been migrated."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models.audit import FIRST_PREVIOUS_HASH
from registry.services.backup import archive, schema, values
from registry.services.backup.archive import Manifest, StoredTable
from registry.services.backup.snapshot import Snapshot, snapshot
from registry.services.base.errors import Conflict, Invalid

_HEAD = "SELECT sequence, hash FROM registry_auditentry ORDER BY sequence DESC LIMIT 1"


def database_has_register() -> bool:
    return schema.includes_register(schema.applied_migrations())


def new_path(label: str = "register", folder: Path | None = None) -> Path:
    """An unused, dated file name, by default in the data folder's `backups`."""
    folder = folder or backups_folder()
    stem = f"{label}-{timezone.now():%Y%m%dT%H%M%SZ}"
    paths = (folder / (f"{stem}-{n}.zip" if n > 1 else f"{stem}.zip") for n in count(1))
    return next(path for path in paths if not path.exists())


def backups_folder() -> Path:
    return Path(settings.DATA_DIR) / "backups"


def back_up(path: Path) -> Manifest:
    """Write the archive atomically, readable only by its owner."""
    with _explaining_failures(path):
        if path.exists() and not _may_be_replaced(path):
            message = _("{file} exists and is not a backup, so it was left alone.")
            raise Invalid(message.format(file=path))
        path = path.resolve()
        if path.parent == backups_folder().resolve():
            path.parent.mkdir(mode=0o700, exist_ok=True)
        with _replacing(path) as file:
            manifest = _write(file)
            file.flush()
            archive.ArchiveReader(file).check()
        return manifest


def back_up_to_stream(stream: IO[bytes]) -> Manifest:
    with _explaining_failures("-"):
        manifest = _write(stream)
        stream.flush()
        return manifest


def _may_be_replaced(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.stat().st_size == 0 or archive.is_archive(file)


@contextmanager
def _explaining_failures(target: Path | str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = _("Cannot write {file}: {cause}.")
        raise Conflict(message.format(file=target, cause=error.strerror)) from error
    except DatabaseError as error:
        raise Conflict(_("Cannot read the database: {cause}").format(cause=error)) from error


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".backup-", suffix=".partial")
    try:
        with os.fdopen(descriptor, "w+b") as file:
            yield file
            os.fsync(descriptor)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
    with suppress(OSError):  # some network shares cannot flush a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _write(file: IO[bytes]) -> Manifest:
    if not database_has_register():
        message = _("The database {name} holds no register, so there is nothing to back up.")
        raise Conflict(message.format(name=connection.settings_dict["NAME"]))
    with snapshot() as source:
        created_at = timezone.now()
        migrations = sorted(source.query(f"SELECT app, name FROM {schema.MIGRATIONS_TABLE}"))
        if unknown := schema.unknown_migrations(migrations):
            message = _("A newer version has migrated the database ({name}). Back it up with that.")
            raise Conflict(message.format(name=unknown[0]))
        tables = schema.tables_after(frozenset(migrations))
        source.lock_tables(tables)
        [(entries, head)] = list(source.query(_HEAD)) or [(0, FIRST_PREVIOUS_HASH)]
        last_ids = source.last_ids()
        with archive.new_archive(file) as target:
            manifest = Manifest(
                format=archive.FORMAT,
                created_at=created_at,
                database=connection.vendor,
                audit_entries=entries,
                audit_head=head,
                migrations=migrations,
                tables={t.name: _copy(source, t, target, last_ids.get(t.name, 0)) for t in tables},
            )
            target.writestr(archive.MANIFEST, manifest.model_dump_json(indent=1))
        return manifest


def _copy(
    source: Snapshot, table: schema.TableSchema, target: ZipFile, last_id: int
) -> StoredTable:
    convert = values.to_archive(table.columns.values())
    try:
        with closing(source.rows(table)) as rows:
            return archive.write_table(
                target, table.name, [*table.columns], map(convert, rows), last_id
            )
    except (TypeError, ValueError) as error:
        message = _("The table {table} holds a value that does not fit its column: {cause}")
        raise Conflict(message.format(table=table.name, cause=error)) from error
