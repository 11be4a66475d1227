"""A site's shared items during one save: the stored ones and the pending changes."""

from collections.abc import Collection, Iterable
from functools import cached_property

from django.utils import timezone

from registry.models import Hazard, ItemKind, SharedItem, Site
from registry.services.base import audit
from registry.services.base.bulk import filter_in_chunks
from registry.services.base.differences import compare_items, item_data
from registry.services.base.permissions import Actor
from registry.text import fold, to_json
from solver import document as shapes
from solver.document import CommonCause, Document, Item
from solver.items import all_items, node_links, references, tree_nodes

ITEM_CLASSES: dict[str, type[Item]] = {
    ItemKind.PARAMETER.value: shapes.Parameter,
    ItemKind.EVENT.value: shapes.Event,
    ItemKind.COMMON_CAUSE.value: shapes.CommonCause,
    ItemKind.GATE.value: shapes.Gate,
    ItemKind.BARRIER.value: shapes.Barrier,
}
KINDS = {shape: kind for kind, shape in ITEM_CLASSES.items()}


def is_shared(item: Item | None) -> bool:
    return getattr(item, "shared", False)


def shared_items_of(document: Document) -> Iterable[tuple[str, Item]]:
    """Each shared item with its path."""
    for kind in ITEM_CLASSES:
        for index, item in enumerate(getattr(document, f"{kind}s")):
            if item.shared:
                yield f"{kind}s[{index}]", item


def _parse_item(row: SharedItem) -> Item:
    return ITEM_CLASSES[row.kind].model_validate(row.definition)


class Catalogue:
    def __init__(self, site: Site) -> None:
        self.site = site
        # None retires the item.
        self.changes: dict[str, Item | None] = {}
        self._rows: dict[str, SharedItem | None] = {}

    def load(self, codes: Iterable[str]) -> None:
        missing = [code for code in codes if code not in self._rows]
        if not missing:
            return
        self._rows |= dict.fromkeys(missing)
        rows = filter_in_chunks(self.site.shared_items.all(), "code", missing)
        self._rows |= {row.code: row for row in rows}

    def row(self, code: str) -> SharedItem | None:
        self.load([code])
        return self._rows[code]

    def stored(self, code: str) -> Item | None:
        row = self.row(code)
        return _parse_item(row) if row and not row.retired else None

    def get(self, code: str) -> Item | None:
        return self.changes[code] if code in self.changes else self.stored(code)

    def affected_hazards(self, codes: Iterable[str]) -> list[Hazard]:
        """The hazards that use these changed items, or a member of such a common-cause group."""
        touched = set(codes)
        for item in [self.changes[code] for code in touched]:
            touched.update(item.members if isinstance(item, CommonCause) else ())
        self.load(touched)
        rows = [row.pk for code in touched if (row := self._rows[code])]
        return list(Hazard.objects.filter(shared_items__in=rows).distinct().order_by("code"))

    def updated(self, document: Document) -> Document:
        """The document with the pending changes applied to its shared items."""
        lists: dict[str, list[Item]] = {}
        for kind, shape in ITEM_CLASSES.items():
            old = getattr(document, f"{kind}s")
            new = [self.changes.get(item.code, item) if item.shared else item for item in old]
            if new != old:
                # An item that became another kind comes back, in its new list, by `completed`.
                lists[f"{kind}s"] = [item for item in new if type(item) is shape]
        return document.model_copy(update=lists)

    def completed(self, document: Document) -> Document:
        """The document plus the shared items that it refers to, recursively, and their groups."""
        present = all_items(document)
        tree = tree_nodes(document.event_tree) if document.event_tree else ()
        wanted = [code for _path, _depth, node in tree for _key, code, _role in node_links(node)]
        groups = self._groups_by_member()
        added: list[Item] = []
        fresh = list(present.values())
        while fresh:
            wanted += [code for item in fresh for code in references(item)]
            missing = [code for code in dict.fromkeys(wanted) if code not in present]
            self.load(missing)
            found = {code: item for code in missing if (item := self.get(code))}
            for item in filter(is_shared, fresh):
                # Left out, a common cause would be silently lost. A local item with the
                # group's code must not hide it: the clash is reported by the document's check.
                found |= {
                    group.code: group
                    for group in groups.get(item.code, ())
                    if not is_shared(present.get(group.code))
                }
            present |= found
            wanted, fresh = [], list(found.values())
            added += fresh
        lists: dict[str, list[Item]] = {}
        for item in added:
            key = f"{KINDS[type(item)]}s"
            lists.setdefault(key, list(getattr(document, key))).append(item)
        return document.model_copy(update=lists)

    @cached_property
    def _stored_groups(self) -> dict[str, Item | None]:
        rows = self.site.shared_items.filter(kind=ItemKind.COMMON_CAUSE, retired=False)
        return {row.code: _parse_item(row) for row in rows.order_by("id")}

    def _groups_by_member(self) -> dict[str, list[Item]]:
        found: dict[str, list[Item]] = {}
        for item in (self._stored_groups | self.changes).values():
            if isinstance(item, CommonCause):
                for member in item.members:
                    found.setdefault(member, []).append(item)
        return found

    def rows_for(self, codes: Collection[str]) -> list[SharedItem]:
        self.load(codes)
        return [row for code in codes if (row := self._rows[code])]

    def store(self, actor: Actor, reason: str) -> None:
        with audit.batched():
            SharedItem.objects.bulk_create(list(self._change_rows(actor, reason)), batch_size=500)

    def _change_rows(self, actor: Actor, reason: str) -> Iterable[SharedItem]:
        """Saves the rows that exist, and gives the new ones."""
        for code, item in self.changes.items():
            old = self.stored(code)
            if old and item and not compare_items(old, item):
                continue
            row = self.row(code) or SharedItem(site=self.site, code=code, version=0)
            row.version += 1
            row.updated_at = timezone.now()
            row.retired = item is None
            if item:
                row.kind, row.name = KINDS[type(item)], item.name
                row.text = to_json(item_data(item))
                row.search_text = fold(code, item.name, getattr(item, "equipment", None))
            if row.pk:
                row.save()
            else:
                yield row
            self._rows[code] = row
            verb = "retired" if item is None else "changed" if old else "created"
            audit.record(
                actor,
                f"shared_item.{verb}",
                code,
                site=self.site,
                before=old and item_data(old),
                after=item and item_data(item),
                reason=reason,
            )
