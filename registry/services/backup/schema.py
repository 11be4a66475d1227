"""The tables that a register has after a set of migrations, whatever today's models are."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.db.models import ForeignKey

MIGRATIONS_TABLE = MigrationRecorder.Migration._meta.db_table

# An app's label and the name of one of its migrations.
Migration = tuple[str, str]


@dataclass(frozen=True)
class TableSchema:
    """`columns` gives each column's kind, as Django's `get_internal_type` names it."""

    name: str
    columns: dict[str, str]
    key: str
    counts_ids: bool

    @property
    def quoted(self) -> str:
        return connection.ops.quote_name(self.name)


def unknown_migrations(migrations: Collection[Migration]) -> list[str]:
    known = MigrationLoader(None).graph.nodes
    return sorted(".".join(migration) for migration in migrations if migration not in known)


def can_be_applied(migrations: Collection[Migration]) -> bool:
    """Whether these include the register's migrations and all their dependencies."""
    graph = MigrationLoader(None).graph
    needed = {earlier for migration in migrations for earlier in graph.forwards_plan(migration)}
    return needed == set(migrations) and includes_register(needed)


def includes_register(migrations: Collection[Migration]) -> bool:
    return any(app == "registry" for app, _name in migrations)


@cache
def tables_after(migrations: frozenset[Migration]) -> list[TableSchema]:
    loader, state = MigrationLoader(None), ProjectState()
    for migration in _in_order(loader):
        if migration in migrations:
            loader.graph.nodes[migration].mutate_state(state, preserve=False)
    tables = []
    for model in state.apps.get_models(include_auto_created=True):
        meta, columns = model._meta, {}
        if meta.managed and not meta.proxy:
            for field in meta.local_concrete_fields:
                stored = field
                while isinstance(stored, ForeignKey):
                    stored = stored.target_field
                columns[str(field.column)] = stored.get_internal_type()
            key = str(meta.pk.column)
            tables.append(TableSchema(meta.db_table, columns, key, bool(meta.auto_field)))
    return sorted(tables, key=lambda table: table.name)


def _in_order(loader: MigrationLoader) -> list[Migration]:
    graph = loader.graph
    return [*dict.fromkeys(m for leaf in graph.leaf_nodes() for m in graph.forwards_plan(leaf))]


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def pending_migrations() -> list[Migration]:
    applied = applied_migrations()
    return [m for m in _in_order(MigrationLoader(None)) if m not in applied]


def apply_migrations(wanted: Collection[Migration]) -> None:
    """Apply those that are missing, inside the caller's transaction and with no signals."""

    def check_constraints(action: str, *details: object) -> None:
        # PostgreSQL alters no table whose foreign keys still wait for their check.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, check_constraints)
    if missing := [migration for migration in pending_migrations() if migration in wanted]:
        nodes = executor.loader.graph.nodes
        executor.migrate(missing, [(nodes[migration], False) for migration in missing])
