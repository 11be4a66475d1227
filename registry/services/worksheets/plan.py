"""What importing the parsed worksheets would change. Nothing is written here."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from django.db.models import F
from django.utils.translation import gettext as _

from registry.exchange.worksheets.bowties import Bowtie
from registry.exchange.worksheets.cells import Place
from registry.exchange.worksheets.reading import Reading
from registry.exchange.worksheets.texts import key_of
from registry.models import Hazard, Revision
from registry.models.worksheets import Origin, OriginKind, SheetImport
from registry.services.base.bulk import filter_in_chunks
from registry.services.base.differences import item_data
from registry.services.base.permissions import Actor
from registry.services.base.validation import as_invalid
from registry.services.core.catalogue import ITEM_CLASSES, Catalogue
from registry.text import digest
from solver import Document, Problem
from solver.document import Barrier, Event, Item, Parameter

Change = Literal["created", "revised", "unchanged"]
MAX_NAMED = 10


@dataclass
class PlannedHazard:
    """`document` is the bow-tie's, with the shared items as they will be stored."""

    bowtie: Bowtie
    document: Document
    read: str
    change: Change = "created"
    previous: Revision | None = None


@dataclass
class Plan:
    """`conflicts` stop it, and `open_options` would let it through. `items` are the shared items
    that will be new or changed, and `followers` the other hazards that this will revise.
    `updates` are a register workbook's changes outside documents, with `new_actions` among them.
    """

    hazards: list[PlannedHazard] = field(default_factory=list)
    items: dict[str, Item] = field(default_factory=dict)
    item_origins: dict[str, tuple[str, Place]] = field(default_factory=dict)
    followers: set[str] = field(default_factory=set)
    missing: list[str] = field(default_factory=list)
    conflicts: list[Problem] = field(default_factory=list)
    open_options: set[str] = field(default_factory=set)
    updates: list[Callable[[Actor], None]] = field(default_factory=list)
    new_actions: int = 0

    @property
    def fingerprint(self) -> str:
        """Differs if the register has changed under a preview."""
        hazards = [(p.read, p.change, p.previous and p.previous.hash) for p in self.hazards]
        return digest([hazards, sorted(self.items), sorted(self.followers)])


def digest_without_shared(data: dict[str, Any]) -> str:
    """Of a document without its shared items, which other hazards' editors may change."""
    lists = {f"{kind}s" for kind in ITEM_CLASSES} & data.keys()
    return digest(data | {key: [i for i in data[key] if not i.get("shared")] for key in lists})


def latest_revisions(codes: Iterable[str], *related: str) -> dict[str, Revision]:
    """By hazard code, at any site."""
    latest = Revision.objects.filter(number=F("hazard__revision_number"))
    rows = filter_in_chunks(latest.select_related("hazard", *related), "hazard__code", codes)
    return {row.hazard.code: row for row in rows}


def make_plan(sheet_import: SheetImport, reading: Reading) -> Plan:
    return _Planner(sheet_import, reading).plan


class _Planner:
    def __init__(self, sheet_import: SheetImport, reading: Reading) -> None:
        self._import, self._reading, self.plan = sheet_import, reading, Plan()
        self._site, self._catalogue = sheet_import.site, Catalogue(sheet_import.site)
        self._origins = Origin.objects.filter(site=self._site).defer("places")
        bowties = reading.bowties.hazards
        self._codes = {document.code for document in reading.documents}
        self._shared = self._resolve_shared_items(bowties)
        self.plan.hazards = [self._plan_hazard(bowtie) for bowtie in bowties]
        self._compare_with_stored()
        own = self._origins.filter(kind=OriginKind.HAZARD, sheet_import__study=sheet_import.study)
        gone = set(own.values_list("code", flat=True)) - self._codes
        in_service = filter_in_chunks(
            Hazard.objects.in_service().values_list("code", flat=True), "code", gone
        )
        self.plan.missing = sorted(in_service)

    def _conflict(self, place: Place, message: str, *options: str) -> None:
        self.plan.conflicts.append(place.problem(message))
        self.plan.open_options.update(options)

    def _plan_hazard(self, bowtie: Bowtie) -> PlannedHazard:
        document = bowtie.document
        barriers = [self._shared.get(b.code, b) if b.shared else b for b in document.barriers]
        if barriers != document.barriers:
            document = document.model_copy(update={"barriers": barriers})
        return PlannedHazard(bowtie, document, digest(bowtie.document.to_data()))

    def _resolve_shared_items(self, bowties: list[Bowtie]) -> dict[str, Item]:
        incoming: dict[str, tuple[Item, Place]] = {}
        for bowtie in bowties:
            for barrier in (barrier for barrier in bowtie.document.barriers if barrier.shared):
                incoming.setdefault(barrier.code, (barrier, bowtie.places[barrier.code][0]))
        for row in (row for row in self._reading.equipment if row.item):
            assert row.item is not None
            with as_invalid(row.place.file):
                item = (Parameter if "value" in row.item else Event).model_validate(row.item)
            first, place = incoming.setdefault(item.code, (item, row.place))
            if first != item:
                message = _("{name} has other numbers in {place}.")
                self._conflict(row.place, message.format(name=item.name, place=place.within_file))
        self._catalogue.load(incoming)
        origins = self._origins.filter(kind=OriginKind.SHARED_ITEM)
        known = {origin.code: origin for origin in filter_in_chunks(origins, "code", incoming)}
        users: dict[str, set[str]] = {}
        uses = Hazard.shared_items.through.objects.filter(shareditem__site=self._site)
        pairs = uses.values_list("shareditem__code", "hazard__code")
        for code, hazard in filter_in_chunks(pairs, "shareditem__code", incoming):
            users.setdefault(code, set()).add(hazard)
        return {
            code: self._resolve_item(
                item, place, known.get(code), users.get(code, set()) - self._codes
            )
            for code, (item, place) in incoming.items()
        }

    def _resolve_item(
        self, item: Item, place: Place, origin: Origin | None, others: set[str]
    ) -> Item:
        """The item as it will be stored.

        A sheet needs `update_shared` to change an item that it did not create, that was edited
        since, or that other hazards use.
        """
        stored, read = self._catalogue.stored(item.code), digest(item_data(item))
        if stored and origin and origin.read == read:
            return stored
        is_own = not stored or (
            not others and origin is not None and origin.stored == digest(item_data(stored))
        )
        wanted = item if is_own or not stored else self._merge_barrier(stored, item, place)
        if stored and item_data(wanted) == item_data(stored):
            return stored
        if stored and not is_own and not self._import.update_shared:
            message = _(
                "{code} is in the register with other values: {stored}, and here {given}. Set the "
                "option 'update_shared' to change it, and with it: {hazards}."
            )
            old, new = item_data(stored), item_data(wanted)
            keys = [key for key in old | new if old.get(key) != new.get(key)]
            was, now = (", ".join(f"{k} {d.get(k, '-')}"[:80] for k in keys) for d in (old, new))
            hazards = ", ".join(sorted(others)[:MAX_NAMED]) or "-"
            text = message.format(code=item.code, stored=was, given=now, hazards=hazards)
            self._conflict(place, text, "update_shared")
        self.plan.items[item.code], self.plan.item_origins[item.code] = wanted, (read, place)
        self.plan.followers |= others
        return wanted

    def _merge_barrier(self, stored: Item, item: Item, place: Place) -> Item:
        """The register's barrier keeps its wording, and whatever the sheet does not give."""
        if not (isinstance(stored, Barrier) and isinstance(item, Barrier)):
            return item
        if stored.fails_when or not isinstance(stored.pfd, float | None):
            self._reading.report.note(place, "stored_kept", name=item.name[:80])
            return stored
        if item.pfd is None and stored.pfd is not None:
            self._reading.report.note(place, "stored_number", name=item.name[:80])
        factors = {factor.code: factor for factor in (*item.degradation, *stored.degradation)}
        update: dict[str, Any] = {} if item.pfd is None else {"pfd": item.pfd}
        if len(factors) > len(stored.degradation):
            update["degradation"] = list(factors.values())
        return stored.model_copy(update=update)

    def _compare_with_stored(self) -> None:
        revisions = latest_revisions(self._codes)
        hazards = self._origins.filter(kind=OriginKind.HAZARD)
        hazards = hazards.annotate(study=F("sheet_import__study"))
        origins = {origin.code: origin for origin in filter_in_chunks(hazards, "code", revisions)}
        stored = [one for one in self.plan.hazards if one.document.code in revisions]
        for one in stored:
            code, place = one.document.code, one.bowtie.place
            one.previous, origin = revisions[code], origins.get(code)
            if one.previous.hazard.site_id != self._site.pk:
                one.previous = None
                message = _("The code {code} is taken at another site. Set the option 'prefix'.")
                self._conflict(place, message.format(code=code), "prefix")
                continue
            one.document = self._catalogue.completed(one.document)
            read_before = origin and origin.read == one.read
            same = read_before or one.document.to_data() == one.previous.data
            follows = any(barrier.code in self.plan.items for barrier in one.document.barriers)
            one.change = "unchanged" if same else "revised"
            self.plan.followers |= {code} if same and follows else set()
        if not self._import.replace:
            self._check_overwrites([one for one in stored if one.previous], origins)

    def _check_overwrites(self, stored: list[PlannedHazard], origins: dict[str, Any]) -> None:
        """Refuse to overwrite a hazard from another study, or one edited since its import."""
        by_study: dict[str, list[PlannedHazard]] = {}
        for one in stored:
            origin = origins.get(one.document.code)
            by_study.setdefault(origin.study if origin else "", []).append(one)
        for study, of_study in by_study.items():
            is_same = _is_same_study(
                of_study, same_name=key_of(study) == key_of(self._import.study)
            )
            for one in (one for one in of_study if one.change == "revised" and one.previous):
                assert one.previous is not None
                origin = origins.get(one.document.code)
                if origin is None:
                    message = _(
                        "{code} is in the register, and did not come from a worksheet. Set the "
                        "option 'prefix' to keep both, or 'replace' to revise it."
                    )
                elif not is_same:
                    message = _(
                        "{code} came from '{study}', which looks like another study. Set the "
                        "option 'prefix' to keep both, or 'replace' to revise it."
                    )
                elif origin.stored != digest_without_shared(one.previous.data):
                    message = _(
                        "{code} was edited in the register after it was imported. Set the option "
                        "'replace' to put the worksheet's version over those edits."
                    )
                else:
                    continue
                text = message.format(code=one.document.code, study=study)
                self._conflict(one.bowtie.place, text, "replace", "prefix")


def _is_same_study(hazards: Collection[PlannedHazard], *, same_name: bool) -> bool:
    """Match by content, since files get renamed and different files get the same name."""
    kept = total = 0
    for one in hazards:
        old = one.previous.data if one.previous else {}
        codes = {item["code"] for key in ("threats", "outcomes") for item in old.get(key, ())}
        new: list[Item] = [*one.document.threats, *one.document.outcomes]
        kept, total = kept + len(codes & {item.code for item in new}), total + len(codes)
    return (kept > 0 or total < 2) if same_name else kept > total / 2
