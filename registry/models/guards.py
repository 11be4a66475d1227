"""Triggers that refuse UPDATE and DELETE on the append-only tables.

They are installed after every `migrate` rather than by one migration, because SQLite drops a
table's triggers whenever a later migration rebuilds it.
"""

from django.db import DEFAULT_DB_ALIAS, connections

APPEND_ONLY_TABLES = ("registry_auditentry", "registry_revision", "registry_riskmatrix")
_REFUSE = """
CREATE OR REPLACE FUNCTION registry_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = '23000';
END $$
"""


def _triggers(using: str) -> list[tuple[str, str, str]]:
    connection = connections[using]
    existing = connection.introspection.table_names()
    operations = ["UPDATE", "DELETE"] + (["TRUNCATE"] if connection.vendor == "postgresql" else [])
    return [
        (f"{table}_no_{operation.lower()}", table, operation)
        for table in APPEND_ONLY_TABLES
        if table in existing
        for operation in operations
    ]


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    postgresql = connections[using].vendor == "postgresql"
    with connections[using].cursor() as cursor:
        if postgresql:
            cursor.execute(_REFUSE)
        for name, table, operation in _triggers(using):
            cursor.execute(
                f"CREATE OR REPLACE TRIGGER {name} BEFORE {operation} ON {table} "
                "EXECUTE FUNCTION registry_refuse_change()"
                if postgresql
                else f"CREATE TRIGGER IF NOT EXISTS {name} BEFORE {operation} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            )


def remove(using: str = DEFAULT_DB_ALIAS) -> None:
    postgresql = connections[using].vendor == "postgresql"
    with connections[using].cursor() as cursor:
        for name, table, _operation in _triggers(using):
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}" + (f" ON {table}" * postgresql))
