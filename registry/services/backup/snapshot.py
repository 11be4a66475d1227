"""A consistent snapshot of the database, read row by row while others go on writing."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.db import connection, transaction

from registry.services.backup.schema import TableSchema

Rows = Generator[tuple[Any, ...], None, None]


class Snapshot(ABC):
    @abstractmethod
    def query(self, statement: str) -> Rows: ...

    @abstractmethod
    def lock_tables(self, tables: list[TableSchema]) -> None:
        """Keep a migration from changing the tables before they have been read."""

    def rows(self, table: TableSchema) -> Rows:
        quote = connection.ops.quote_name
        columns = ", ".join(
            f"CAST({quote(name)} AS text)" if kind == "JSONField" else quote(name)
            for name, kind in table.columns.items()
        )
        return self.query(f"SELECT {columns} FROM {table.quoted} ORDER BY {quote(table.key)}")

    def last_ids(self) -> dict[str, int]:
        return dict(self.query(last_ids_query()))


def last_ids_query() -> str:
    """Returns each table's name, and the highest id that it has ever given out."""
    if connection.vendor == "sqlite":
        return "SELECT name, seq FROM sqlite_sequence"
    return """
        SELECT owner.relname, coalesce(pg_sequence_last_value(counter.seqrelid), 0)
        FROM pg_sequence counter
        JOIN pg_depend link ON link.objid = counter.seqrelid AND link.deptype IN ('a', 'i')
            AND link.classid = 'pg_class'::regclass
        JOIN pg_class owner ON owner.oid = link.refobjid
        WHERE pg_table_is_visible(owner.oid)
            AND has_table_privilege(counter.seqrelid, 'SELECT')
    """


class _SqliteCopy(Snapshot):
    def __init__(self, copy: sqlite3.Connection) -> None:
        self._copy = copy

    def query(self, statement: str) -> Rows:
        yield from self._copy.execute(statement)

    def lock_tables(self, tables: list[TableSchema]) -> None:
        """Nobody else can reach the copy."""


class _PostgresTransaction(Snapshot):
    def query(self, statement: str) -> Rows:
        with connection.wrap_database_errors, connection.connection.cursor() as cursor:
            yield from cursor.stream(statement)

    def lock_tables(self, tables: list[TableSchema]) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK {', '.join(t.quoted for t in tables)} IN ACCESS SHARE MODE")


@contextmanager
def snapshot() -> Iterator[Snapshot]:
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        # With a rollback journal a reader holds up writers, so the pages are copied in one go and
        # read afterwards. A database with no name is a private temporary file.
        with connection.wrap_database_errors, closing(sqlite3.connect("")) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            connection.connection.backup(copy)
            yield _SqliteCopy(copy)
    else:
        with transaction.atomic(durable=True):
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                cursor.execute("SET LOCAL statement_timeout = 0; SET LOCAL extra_float_digits = 3")
            yield _PostgresTransaction()
