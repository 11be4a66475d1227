"""Carries out a plan, inside the import's transaction."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any

from registry.exchange.worksheets.bowties import ImportedAction
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.reading import Reading
from registry.exchange.worksheets.records import EquipmentRow
from registry.exchange.worksheets.texts import key_of
from registry.models import Area, Equipment, Hazard, User
from registry.models.worksheets import Origin, OriginKind, SheetImport
from registry.services.actions.actions import import_actions
from registry.services.base.bulk import chunks, filter_in_chunks
from registry.services.base.differences import item_data
from registry.services.base.permissions import Actor, Right
from registry.services.core.catalogue import Catalogue
from registry.services.core.equipment import add_equipment, update_equipment
from registry.services.core.hazards import import_hazards
from registry.services.core.revisions import SaveResult, save_revisions
from registry.services.core.sites import create_area
from registry.services.reviews import due_dates
from registry.services.reviews.policy import members_with
from registry.services.worksheets.plan import (
    Plan,
    PlannedHazard,
    digest_without_shared,
    latest_revisions,
)
from registry.text import digest, tag_key

HAZARDS_PER_STEP = 500


@dataclass
class Extras:
    """The actions that the site does not have yet, and the equipment that is new or differs."""

    actions: dict[str, ImportedAction] = field(default_factory=dict)
    equipment: list[tuple[EquipmentRow, Equipment | None]] = field(default_factory=list)


def find_extras(sheet_import: SheetImport, reading: Reading) -> Extras:
    site, extras = sheet_import.site, Extras()
    known = set(site.actions.exclude(source_key="").values_list("source_key", flat=True))
    for action in reading.bowties.actions:
        key = digest([action.hazard, key_of(action.recommendation.text)])
        if key not in known:
            extras.actions[key] = action
    rows = {tag_key(row.tag): row for row in reversed(reading.equipment) if row.tag}
    stored = {
        row.key: row for row in filter_in_chunks(site.equipment.select_related("area"), "key", rows)
    }
    for key, row in reversed(rows.items()):
        old = stored.get(key)
        moved = old and row.area and key_of(row.area[:200]) != key_of(str(old.area or ""))
        if old is None or moved or row.name[:200] not in ("", old.name):
            extras.equipment.append((row, old))
    return extras


def places_data(places: Iterable[Place]) -> list[list[Any]]:
    by_sheet = groupby(places, key=lambda place: place[:2])
    return [[file, sheet, [place.row for place in rows]] for (file, sheet), rows in by_sheet]


class ImportWriter:
    def __init__(
        self, actor: Actor, sheet_import: SheetImport, progress: Callable[[float], None]
    ) -> None:
        self._actor, self._import, self._site = actor, sheet_import, sheet_import.site
        self._progress = progress
        self._reason = sheet_import.reason or sheet_import.study
        self._areas = {key_of(area.name): area for area in self._site.areas.all()}
        self._people: dict[str, User | None] = {}
        for user in members_with(Right.VIEW, self._site, superusers=True):
            for key in {key_of(name) for name in (user.username, user.display_name, user.email)}:
                # A name shared by two people is ambiguous, and matches neither.
                self._people[key] = None if key in self._people or not key else user
        self._origins: list[Origin] = []

    def run(self, plan: Plan, extras: Extras) -> None:
        self._store_equipment(extras)
        changed = [one for one in plan.hazards if one.change != "unchanged"]
        self._store_hazards(changed)
        catalogue = Catalogue(self._site)
        catalogue.load(plan.items)
        catalogue.changes = {c: i for c, i in plan.items.items() if catalogue.stored(c) != i}
        if catalogue.changes:
            save_revisions(self._actor, catalogue, [], self._reason)
        for code, item in plan.items.items():
            read, place = plan.item_origins[code]
            stored = digest(item_data(item))
            self._add_origin(OriginKind.SHARED_ITEM, code, {"": [place]}, read, stored)
        self._store_actions(extras)
        for update in plan.updates:
            update(self._actor)
        Origin.objects.bulk_create(
            self._origins,
            batch_size=500,
            update_conflicts=True,
            unique_fields=["site", "kind", "code"],
            update_fields=["sheet_import", "places", "read", "stored"],
        )

    def _add_origin(
        self, kind: str, code: str, places: dict[str, list[Place]], read: str = "", stored: str = ""
    ) -> None:
        self._origins.append(
            Origin(
                site=self._site,
                kind=kind,
                code=code,
                sheet_import=self._import,
                places={item: places_data(found) for item, found in places.items()},
                read=read,
                stored=stored,
            )
        )

    def _get_or_create_area(self, name: object) -> Area | None:
        if self._import.area or not (key := key_of(str(name or "")[:200])):
            return self._import.area
        if key not in self._areas:
            self._areas[key] = create_area(self._actor, self._site, name=str(name)[:200])
        return None if self._areas[key].retired else self._areas[key]

    def _store_equipment(self, extras: Extras) -> None:
        new = []
        for row, old in extras.equipment:
            incoming = {"name": row.name[:200], "area": self._get_or_create_area(row.area)}
            values: dict[str, Any] = {key: value for key, value in incoming.items() if value}
            if old:
                update_equipment(self._actor, old, **values)
            else:
                new.append(Equipment(site=self._site, tag=row.tag, key=tag_key(row.tag), **values))
            self._add_origin(OriginKind.EQUIPMENT, tag_key(row.tag), {"": [row.place]})
        add_equipment(self._actor, new)

    def _store_hazards(self, changed: list[PlannedHazard]) -> None:
        # Revise all hazards in one step, so that a changed shared item revises each only once.
        steps = [[one for one in changed if one.change == "revised"]]
        created = [one for one in changed if one.change == "created"]
        steps += map(list, chunks(created, HAZARDS_PER_STEP))
        saved: list[SaveResult] = []
        for step in filter(None, steps):
            saved += import_hazards(
                self._actor,
                [one.document for one in step],
                site=self._site,
                status=self._import.hazard_status,
                details={one.document.code: self._details(one) for one in step if not one.previous},
                reason=self._reason,
                replace=True,
                # The plan has already asked about the shared items.
                update_shared=True,
            )
            self._record_origins([one for one in step if one.bowtie.rows])
            self._progress(min(len(saved) / len(changed), 1.0))

    def _details(self, one: PlannedHazard) -> dict[str, Any]:
        # Elsewhere the owner is that of the row's recommendation.
        is_risk = one.bowtie.rows and one.bowtie.rows[0].kind in ("register", "bowtie")
        named = self._people.get(key_of(str(one.bowtie.first("owner") or ""))) if is_risk else None
        return {
            "area": self._get_or_create_area(one.bowtie.first("area")),
            "owner": self._import.owner or named,
        }

    def _record_origins(self, step: list[PlannedHazard]) -> None:
        by_code = {one.document.code: one for one in step}
        for code, revision in latest_revisions(by_code).items():
            one = by_code[code]
            stored = digest_without_shared(revision.data)
            self._add_origin(OriginKind.HAZARD, code, one.bowtie.places, one.read, stored)
            if isinstance(day := one.bowtie.first("review"), date) and one.change == "created":
                self._review_by(revision.hazard, day)

    def _review_by(self, hazard: Hazard, day: date) -> None:
        """A sheet can bring a review forward, but not put it off past the site's rule."""
        review = due_dates.next_review(hazard)
        if day < review.due_date:
            due_dates.request_review(self._actor, review, day, self._reason)

    def _store_actions(self, extras: Extras) -> None:
        codes = {action.hazard for action in extras.actions.values()}
        hazards = {
            row.code: row for row in filter_in_chunks(self._site.hazards.all(), "code", codes)
        }
        drafts = []
        for key, action in extras.actions.items():
            incoming, place = action.recommendation, action.row.place
            owner = self._people.get(key_of(incoming.owner))
            about = " / ".join(filter(None, (action.row.node, action.row.event)))
            long = incoming.text if len(incoming.text) > 1000 else ""
            drafts.append(
                {
                    "source_key": key,
                    "source_file": place.file[-255:],
                    "source_sheet": place.sheet,
                    "source_row": place.row,
                    "title": incoming.text[:1000],
                    "description": (long or ("" if action.hazard else about))[:20_000],
                    "hazard": hazards.get(action.hazard),
                    "owner": owner,
                    "owner_text": "" if owner else incoming.owner[:200],
                    "due_date": incoming.due,
                    "due_text": incoming.due_text[:200],
                }
            )
        if drafts:
            import_actions(self._actor, self._site, drafts)
