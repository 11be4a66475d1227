"""Saving a draft as one revision, without overwriting changes that its author has not seen."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from registry.models import Area, Hazard, Site, User
from registry.services.base.differences import item_data
from registry.services.base.errors import SharedConflict, Stale
from registry.services.base.transactions import writing
from registry.services.base.validation import require_text
from registry.services.core import hazards
from registry.services.core.catalogue import KINDS, Catalogue
from registry.services.core.revisions import PendingRevision, SaveResult
from registry.services.core.shared_items import declare_shared_items
from registry.services.editor.data import Data, listed_items
from registry.services.editor.merging import Clash, merge
from registry.text import digest
from solver import Document

SharedItems = Mapping[str, tuple[str, Data]]


@dataclass
class DraftBase:
    """What a draft started from (`base`), and what is stored now (`theirs`).

    `taken` holds the shared items that the draft took from the site, as they were then.
    """

    site: Site
    hazard: Hazard | None
    revision: int
    taken: SharedItems
    mine: Data

    @cached_property
    def _shared(self) -> list[str]:
        return [
            code for code, (_key, item) in listed_items(self.mine).items() if item.get("shared")
        ]

    @cached_property
    def stored(self) -> dict[str, tuple[str, Data]]:
        """The site's present version of each item that is shared in the draft."""
        catalogue = Catalogue(self.site)
        catalogue.load(self._shared)
        items = filter(None, map(catalogue.stored, self._shared))
        return {item.code: (f"{KINDS[type(item)]}s", item_data(item)) for item in items}

    @cached_property
    def _original(self) -> Data:
        return self.hazard.revisions.get(number=self.revision).data if self.hazard else {}

    @cached_property
    def base(self) -> Data:
        return _with_items(
            self._original, {c: e for c, e in self.taken.items() if c in self._shared}
        )

    @cached_property
    def theirs(self) -> Data:
        old, mine = listed_items(self._original), listed_items(self.mine)
        # An item that is identical in the draft and at the site is not a change by either side.
        outside = {
            code: entry
            for code, entry in self.stored.items()
            if code not in old and (code in self.taken or entry != mine[code])
        }
        return _with_items(self.hazard.revision.data if self.hazard else {}, outside)

    @property
    def is_behind(self) -> bool:
        if self.hazard and self.hazard.revision_number != self.revision:
            return True
        return listed_items(self.base) != listed_items(self.theirs)

    def merged(self, choices: Mapping[str, str]) -> tuple[Data, list[Clash]]:
        data, clashes = merge(self.base, self.mine, self.theirs, choices)
        # Site items with the codes of the draft's new items were only there to detect collisions.
        namesakes = listed_items(self.theirs).keys() - listed_items(self.base).keys()
        namesakes -= listed_items(self.hazard.revision.data if self.hazard else {}).keys()
        for code, (key, item) in listed_items(data).items():
            if code in namesakes:
                data[key].remove(item)
        # Brought back by the merge, a shared item must be the site's present one.
        base, mine = listed_items(self.base), listed_items(self.mine)
        for code, (key, item) in listed_items(data).items():
            present = self.stored.get(code)
            if present and present[0] == key and base.get(code) == mine.get(code) == (key, item):
                item.clear()
                item.update(present[1])
        return data, clashes


def _with_items(data: Data, items: SharedItems) -> Data:
    data, present = copy.deepcopy(data), listed_items(data)
    for code, (key, item) in items.items():
        if code not in present:
            data.setdefault(key, []).append(item)
    return data


def shared_changes(site: Site, hazard: Hazard | None, document: Document) -> SharedConflict | None:
    """What saving would change in the site's shared items."""
    draft = PendingRevision(hazard or Hazard(code=document.code, site=site), document)
    try:
        declare_shared_items(Catalogue(site), [draft], update=False)
    except SharedConflict as changes:
        return changes
    return None


def consent_token(changes: SharedConflict | None) -> str:
    """A hash of these changes and hazards, so that consent covers only what the user saw."""
    return digest([[*map(vars, changes.differences)], changes.hazards]) if changes else ""


def save_draft(
    user: User,
    origin: DraftBase,
    document: Document,
    *,
    reason: str,
    consent: str = "",
    area: Area | None = None,
) -> list[SaveResult]:
    """Raises `Stale` if the draft is behind, and `SharedConflict` without the right consent."""
    with writing():
        site = origin.site
        hazard = Hazard.objects.get(pk=origin.hazard.pk) if origin.hazard else None
        if DraftBase(site, hazard, origin.revision, origin.taken, origin.mine).is_behind:
            raise Stale(hazard.revision_number if hazard else 0)
        changes = shared_changes(site, hazard, document)
        if changes and consent != consent_token(changes):
            raise changes
        if hazard is None:
            return hazards.import_hazards(
                user, [document], site=site, area=area, reason=reason, update_shared=True
            )
        require_text(reason, "reason", _("Say why it changed."))
        return hazards.replace_document(
            user,
            hazard,
            document,
            expected_revision=origin.revision,
            reason=reason,
            update_shared=True,
        )
