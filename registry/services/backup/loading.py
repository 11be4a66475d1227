"""Replaces the database's rows with an archive's, inside the caller's transaction."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, ProgrammingError, connection
from django.utils.translation import gettext as _

from registry.models import guards
from registry.services.backup import schema, values
from registry.services.backup.archive import ArchiveReader
from registry.services.backup.schema import TableSchema
from registry.services.backup.snapshot import last_ids_query
from registry.services.base.errors import Invalid

_BAD_VALUE = (ValueError, TypeError, OverflowError, RecursionError, AttributeError)


def load(archive: ArchiveReader, tables: list[TableSchema]) -> None:
    """Leaves the database at the archive's schema, and without its append-only triggers."""
    migrations, applied = set(archive.manifest.migrations), schema.applied_migrations()
    used_ids = _last_ids() if applied else {}
    if not applied <= migrations:
        _drop_tables({app for app, _name in applied})
    schema.apply_migrations(migrations)
    guards.remove()
    with connection.cursor() as cursor:
        for statement in connection.ops.sql_flush(no_style(), [table.name for table in tables]):
            cursor.execute(statement)
    for table in tables:
        _load_table(table, archive)
        if table.counts_ids:
            stored = archive.manifest.tables[table.name].last_id
            _set_id_sequence(table, max(stored, used_ids.get(table.name, 0)))
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # or the planner assumes empty tables
            cursor.execute(f"ANALYZE {', '.join(table.quoted for table in tables)}")
    connection.check_constraints()


def _last_ids() -> dict[str, int]:
    with connection.cursor() as cursor:
        cursor.execute(last_ids_query())
        return dict(cursor.fetchall())


def _drop_tables(labels: set[str]) -> None:
    """Drop the register's tables, a newer version's included, but not other programs' tables."""
    known = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    prefixes = tuple(f"{label}_" for label in labels)
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in connection.introspection.table_names():
            if name in known or name == schema.MIGRATIONS_TABLE or name.startswith(prefixes):
                cursor.execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")


def _load_table(table: TableSchema, archive: ArchiveReader) -> None:
    names = archive.manifest.tables[table.name].columns
    convert = values.to_database([table.columns[name] for name in names], connection.vendor)
    target = f"{table.quoted} ({', '.join(map(connection.ops.quote_name, names))})"
    done = 0

    def rows() -> Iterator[list[Any]]:
        nonlocal done
        for row in archive.rows(table.name):
            yield convert(row)
            done += 1

    try:
        with connection.wrap_database_errors, connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in rows():
                        copy.write_row(row)
            else:
                marks = ", ".join(["%s"] * len(names))
                cursor.cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", rows())
    except (*_BAD_VALUE, DataError, IntegrityError, ProgrammingError) as error:
        # PostgreSQL refuses a row some time after it was sent, and then names the line itself.
        if getattr(error.__cause__, "sqlstate", None):
            raise Invalid(str(error), table.name) from error
        message = _("Row {number} cannot be stored: {cause}")
        raise Invalid(message.format(number=done + 1, cause=error), table.name) from error


def _set_id_sequence(table: TableSchema, last_id: int) -> None:
    """No id may be used twice: other systems and the audit log refer to them."""
    key = connection.ops.quote_name(table.key)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max({key}) FROM {table.quoted}")
        last_id = max(last_id, cursor.fetchone()[0] or 0)
        if connection.vendor == "postgresql":
            # `setval` cannot be undone, but never going back makes it harmless.
            if last_id:
                statement = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
                cursor.execute(statement, [table.quoted, table.key, last_id])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table.name])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table.name, last_id])
