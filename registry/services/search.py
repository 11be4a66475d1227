"""One search over everything that has a name, regardless of case and accents."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Case, Count, QuerySet, When, Window
from django.db.models.functions import Length
from django.utils.translation import gettext_lazy as _

from registry.models import Barrier, Equipment, Hazard, HazardStatus, Site
from registry.models.barriers import NamedItem
from registry.services.base.permissions import Actor, sites_for, visible
from registry.text import fold

KINDS = {
    "hazard": _("Hazards"),
    "barrier": _("Barriers"),
    "equipment": _("Equipment"),
    "threat": _("Threats"),
    "event": _("Events"),
    "outcome": _("Outcomes"),
}
_ITEM_KINDS = {"threat", "event", "outcome"}
# Enough for the first page.
_FIRST_MATCHES = 50


@dataclass(frozen=True)
class SearchHit:
    """`id` is that of a barrier or a piece of equipment. `hazard` is empty for what is shared."""

    kind: str
    code: str
    name: str
    site: Site
    retired: bool
    hazard: Hazard | None = None
    id: int | None = None


@dataclass(frozen=True)
class KindMatches:
    """The matches of one kind."""

    kind: str
    rows: QuerySet[Any]
    as_hit: Callable[[Any], SearchHit]

    @cached_property
    def _first_keys_and_total(self) -> list[tuple[int, int]]:
        """In one query, since each reads the whole table."""
        return list(self.rows.values_list("pk", Window(Count("*")))[:_FIRST_MATCHES])

    @property
    def total(self) -> int:
        first = self._first_keys_and_total
        return first[0][1] if first else 0

    def hits(self, start: int, stop: int) -> list[SearchHit]:
        # By their keys, so that thousands of matches are not joined to be sorted.
        keys: Any = self.rows.values("pk")[start:stop]
        if stop <= _FIRST_MATCHES:
            keys = [key for key, _total in self._first_keys_and_total[start:stop]]
        return [self.as_hit(row) for row in self.rows.filter(pk__in=keys)]


@dataclass(frozen=True)
class Matches:
    """The matches of all kinds, as one sequence that a paginator can slice."""

    kinds: list[KindMatches]

    def __len__(self) -> int:
        return sum(found.total for found in self.kinds)

    def __getitem__(self, part: slice) -> list[SearchHit]:
        start, stop, _step = part.indices(len(self))
        hits: list[SearchHit] = []
        for found in self.kinds:
            if stop > 0 and start < found.total and found.total:
                hits += found.hits(max(start, 0), stop)
            start, stop = start - found.total, stop - found.total
        return hits


def find_kinds(actor: Actor, query: str, kinds: Collection[str]) -> list[KindMatches]:
    """Threats, events and outcomes share a table, so one query tells which are worth searching."""
    without_matches: set[str] = set()
    if query and _ITEM_KINDS.issubset(kinds):
        items = NamedItem.objects.search(query).order_by()
        without_matches = _ITEM_KINDS - set(items.values_list("kind", flat=True).distinct())
    return [find(actor, query, kind) for kind in kinds if kind not in without_matches]


def find(actor: Actor, query: str, kind: str) -> KindMatches:
    """The rows of one kind that contain every word. An empty query matches nothing."""
    rows: Any
    as_hit: Callable[[Any], SearchHit]
    if kind == "hazard":
        rows, as_hit = visible(actor, Hazard.objects.select_related("site")), _hazard_hit
    elif kind == "barrier":
        barriers = Barrier.objects.filter(retired=False).select_related("site", "hazard")
        rows, as_hit = visible(actor, barriers), _barrier_hit
    elif kind == "equipment":
        rows, as_hit = visible(actor, Equipment.objects.select_related("site")), _equipment_hit
    else:
        items = NamedItem.objects.filter(kind=kind, hazard__site__in=sites_for(actor))
        rows, as_hit = items.select_related("hazard__site"), _item_hit
    words = " ".join(fold(query[:500]).split())
    # Search texts start with the code. Order: exact code, whole phrase, then shortest text.
    closeness = Case(
        When(search_text__startswith=f"{words} ", then=0),
        When(search_text__contains=words, then=1),
        default=2,
    )
    found = rows.search(query).order_by(closeness, Length("search_text"), "pk")
    return KindMatches(kind, found if words else found.none(), as_hit)


def _is_retired(hazard: Hazard | None) -> bool:
    return hazard is not None and hazard.status == HazardStatus.RETIRED


def _hazard_hit(row: Hazard) -> SearchHit:
    return SearchHit("hazard", row.code, row.name, row.site, _is_retired(row), row)


def _barrier_hit(row: Barrier) -> SearchHit:
    return SearchHit(
        "barrier", row.code, row.name, row.site, _is_retired(row.hazard), row.hazard, row.pk
    )


def _equipment_hit(row: Equipment) -> SearchHit:
    return SearchHit("equipment", row.tag, row.name, row.site, row.retired, id=row.pk)


def _item_hit(row: NamedItem) -> SearchHit:
    return SearchHit(
        row.kind, row.code, row.name, row.hazard.site, _is_retired(row.hazard), row.hazard
    )
