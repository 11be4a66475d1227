"""Inserts, updates and deletes many rows with few statements."""

from collections import defaultdict
from typing import Any

from django.db import connection
from django.db.models import Model

from registry.services.base.bulk import bulk_insert


class Batch:
    """Collects new, changed and dropped rows. Only what differs is written."""

    def __init__(self, *without_ids: type[Model]) -> None:
        """New rows of the `without_ids` models are inserted faster, but get no `pk`."""
        self._without_ids = without_ids
        self._new: dict[type[Model], dict[int, Model]] = defaultdict(dict)
        self._changed: dict[tuple[type[Model], tuple[str, ...]], list[Model]] = defaultdict(list)
        self._dropped: dict[type[Model], list[Any]] = defaultdict(list)

    def set(self, row: Model, values: dict[str, Any], **if_changed: Any) -> None:
        changed = {name: value for name, value in values.items() if getattr(row, name) != value}
        for name, value in (changed | if_changed if changed else {}).items():
            setattr(row, name, value)
        if row.pk is None:
            self._new[type(row)][id(row)] = row
        elif changed:
            self._changed[type(row), (*changed, *if_changed)].append(row)

    def drop(self, row: Model) -> None:
        self._dropped[type(row)].append(row.pk)

    def store(self) -> None:
        for model, keys in self._dropped.items():
            model._base_manager.filter(pk__in=keys).delete()
        for model, new in self._new.items():
            (bulk_insert if model in self._without_ids else model._base_manager.bulk_create)(
                new.values()
            )
        for (model, names), rows in self._changed.items():
            _update(model, names, rows)


def _update(model: type[Model], names: tuple[str, ...], rows: list[Model]) -> None:
    # `bulk_update` builds an expression per row and field, which takes longer than solving.
    fields = [field for field in model._meta.concrete_fields if field.attname in names]
    quote = connection.ops.quote_name
    columns = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    statement = f"UPDATE {quote(model._meta.db_table)} SET {columns} WHERE id = %s"
    with connection.cursor() as cursor:
        database = cursor.db
        cursor.executemany(
            statement,
            [
                [*(f.get_db_prep_save(getattr(row, f.attname), database) for f in fields), row.pk]
                for row in rows
            ],
        )
