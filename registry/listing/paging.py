"""Pages of long lists, at a cost that hardly depends on the length."""

from functools import cached_property
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.core.paginator import Page, Paginator
from django.db import connection
from django.db.models import QuerySet
from django.http import HttpRequest

from registry.models import AuditEntry
from registry.services.base import audit
from registry.services.core.queries import scan_in_sequence

PAGE_SIZE = 50
# For tall rows, and for a list that is only a part of its page.
SHORT_PAGE_SIZE = 25
PREVIEW_SIZE = 10
# Fewer entries than this are counted and sorted in no time.
LONG_LOG = 5000
_MAX_CACHED_COUNTS = 200

# By query: an entry's number and hash, and how many entries matched up to that one.
_cached_counts: dict[str, tuple[int, str, int]] = {}


class KeyPaginator(Paginator[Any]):
    """Finds a page by its keys, so that only its own rows are joined and read in full."""

    @cached_property
    def count(self) -> int:
        rows = self.object_list
        is_log = isinstance(rows, QuerySet) and rows.model is AuditEntry
        return count_entries(rows) if is_log else super().count  # type: ignore[arg-type]

    def page(self, number: int | str) -> Page[Any]:
        rows: Any = self.object_list
        if not _is_plain(rows) or self.count <= self.per_page:
            return super().page(number)
        if not rows.query.select_related and self.count <= LONG_LOG:
            return super().page(number)  # short, and with no joins to spare
        number = self.validate_number(number)
        start = (number - 1) * self.per_page
        stop = min(start + self.per_page, self.count)
        # In a query of their own: past eight joins, PostgreSQL would apply a subquery last.
        if rows.model is AuditEntry and self.count > LONG_LOG:
            keys = _keys_in_log(rows, start, stop, self.count)
            # Given the filters too, SQLite would go by their index and not by the keys.
            rows = rows.all()
            rows.query.clear_where()
        else:
            keys = list(rows.values_list("pk", flat=True)[start:stop])
        return Page(rows.filter(pk__in=keys), number, self)


def get_page(
    request: HttpRequest, rows: Any, size: int = PAGE_SIZE, count: int | None = None
) -> Page[Any]:
    """Give the `count` of the rows if it is known already."""
    paginator = KeyPaginator(rows, size)
    if count is not None:
        paginator.count = count
    return paginator.get_page(request.GET.get("page"))


def _keys_in_log(entries: QuerySet[AuditEntry], start: int, stop: int, total: int) -> list[int]:
    """A page's keys, read from whichever end of the log is nearer."""
    order = entries.query.order_by or ["-sequence"]
    walked = scan_in_sequence(entries) if connection.vendor == "sqlite" else entries
    keys = walked.order_by(*order, "sequence").values_list("pk", flat=True)
    if start > total - stop:
        return list(keys.reverse()[total - stop : total - start])
    return list(keys[start:stop])


def _is_plain(rows: Any) -> bool:
    """Whether it gives stored rows of one table, and can be filtered further."""
    if not isinstance(rows, QuerySet):
        return False
    query = rows.query
    return not (query.is_sliced or query.combinator or query.values_select or query.group_by)


def count_entries(entries: QuerySet[AuditEntry]) -> int:
    """Exact, but of a long log only what is new since the last time is counted.

    The log is append-only, and the last entry's hash covers all earlier ones. So the
    filters must not depend on anything that can change, such as who has a role.
    """
    try:
        query = repr(entries.order_by().values("pk").query.sql_with_params())
    except EmptyResultSet:
        return 0
    head = audit.head()
    if head[0] <= LONG_LOG:
        return entries.count()
    sequence, entry_hash, total = _cached_counts.get(query, (0, "", 0))
    if sequence and AuditEntry.objects.filter(sequence=sequence, hash=entry_hash).exists():
        if head[0] < sequence:  # another thread has seen further
            return total
        total += scan_in_sequence(entries).filter(sequence__range=(sequence + 1, head[0])).count()
    else:
        total = entries.count()
        if audit.head() != head:
            return total
    if len(_cached_counts) >= _MAX_CACHED_COUNTS:
        _cached_counts.clear()
    _cached_counts[query] = (*head, total)
    return total
