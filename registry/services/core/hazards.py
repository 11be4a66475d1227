"""Storing hazards and changing them."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Area, Hazard, HazardStatus, Site, User
from registry.services.base import audit
from registry.services.base.bulk import filter_in_chunks
from registry.services.base.errors import Conflict, Invalid, Stale
from registry.services.base.permissions import Actor, Right, can, choose_site, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_area, check_reason
from registry.services.core import barrier_totals
from registry.services.core.catalogue import Catalogue
from registry.services.core.revisions import (
    HAZARD_FIELDS,
    PendingRevision,
    SaveResult,
    save_revisions,
)
from registry.services.core.shared_items import declare_shared_items
from solver import Document


def import_hazards(
    actor: Actor,
    documents: Sequence[Document],
    *,
    site: Site | None = None,
    area: Area | None = None,
    owner: User | None = None,
    status: str = HazardStatus.ACTIVE,
    details: Mapping[str, Mapping[str, Any]] | None = None,
    reason: str = "",
    replace: bool = False,
    update_shared: bool = False,
    dry_run: bool = False,
) -> list[SaveResult]:
    """Store all the documents or none. `area`, `owner` and `status` are for new hazards,
    and `details` has other values of these three for single hazards, by code.

    A stored hazard with the same document is left alone. One with another document is a
    conflict, or with `replace` gets a new revision.
    """
    with writing():
        named_site = site or (area.site if area else None)
        target = choose_site(actor, Right.EDIT, named_site)
        defaults, details = {"area": area, "owner": owner, "status": status}, details or {}
        for values in {tuple(one.items()) for one in (defaults, *details.values())}:
            check_details(target, dict(values))
        codes = [document.code for document in documents]
        stored = {
            h.code: h
            for h in filter_in_chunks(Hazard.objects.select_related("site"), "code", codes)
        }
        editable = {s for s in {h.site for h in stored.values()} if can(actor, Right.EDIT, s)}
        by_site: dict[Site, list[PendingRevision]] = {}
        for document in _distinct(documents):
            if (hazard := stored.get(document.code)) is None:
                own = defaults | dict(details.get(document.code, {}))
                hazard = Hazard(code=document.code, site=target, **own)
            elif named_site not in (None, hazard.site) or hazard.site not in editable:
                raise _code_in_use(document.code)
            label = document.code if len(documents) > 1 else ""
            by_site.setdefault(hazard.site, []).append(PendingRevision(hazard, document, label))
        saved = [
            one
            for hazard_site, pending in by_site.items()
            for one in _save(actor, hazard_site, pending, reason, update_shared)
        ]
        order = {document.code: place for place, document in enumerate(documents)}
        for one in saved:
            if one.change == "revised" and one.hazard.code in order and not replace:
                raise _code_in_use(one.hazard.code)
        transaction.set_rollback(dry_run)
        return sorted(saved, key=lambda one: order.get(one.hazard.code, len(documents)))


def create_hazard(actor: Actor, document: Document, **options: Any) -> Hazard:
    """Takes the `site`, `area`, `owner`, `status` and `reason` of `import_hazards`."""
    with writing():
        area = options.get("area")
        choose_site(actor, Right.EDIT, options.get("site") or (area.site if area else None))
        if Hazard.objects.filter(code=document.code).exists():
            raise _code_in_use(document.code)
        return import_hazards(actor, [document], **options)[0].hazard


def replace_document(
    actor: Actor,
    hazard: Hazard,
    document: Document,
    *,
    expected_revision: int,
    reason: str = "",
    update_shared: bool = False,
) -> list[SaveResult]:
    """The hazard comes first in the answer, then those revised through its shared items."""
    with writing():
        hazard = _reload_for_editing(actor, hazard)
        if hazard.revision_number != expected_revision:
            raise Stale(hazard.revision_number)
        if document.code != hazard.code:
            message = _("A hazard's code is permanent: this one is '{code}', not '{given}'.")
            raise Invalid(message.format(code=hazard.code, given=document.code), "code")
        return _save(actor, hazard.site, [PendingRevision(hazard, document)], reason, update_shared)


def update_hazard(actor: Actor, hazard: Hazard, *, reason: str = "", **changes: Any) -> Hazard:
    """Change the `area`, `owner` or `status`. These are not part of a revision."""
    with writing():
        hazard = _reload_for_editing(actor, hazard)
        if logged := audit.apply_changes(hazard, changes, HAZARD_FIELDS):
            check_details(hazard.site, {field: changes[field] for field in logged["after"]})
            hazard.updated_at = timezone.now()
            hazard.save()
            if "status" in logged["after"]:
                barrier_totals.update(list(hazard.barrier_uses.values_list("barrier", flat=True)))
            audit.record(
                actor, "hazard.updated", hazard.code, hazard=hazard, reason=reason, **logged
            )
        return hazard


def _reload_for_editing(actor: Actor, hazard: Hazard) -> Hazard:
    hazard = Hazard.objects.select_related("site").get(pk=hazard.pk)
    require(actor, Right.EDIT, hazard.site)
    return hazard


def _save(
    actor: Actor, site: Site, pending: list[PendingRevision], reason: str, update_shared: bool
) -> list[SaveResult]:
    check_reason(reason)
    catalogue = Catalogue(site)
    declare_shared_items(catalogue, pending, update=update_shared)
    return save_revisions(actor, catalogue, pending, reason)


def _distinct(documents: Sequence[Document]) -> list[Document]:
    by_code: dict[str, Document] = {}
    for document in documents:
        if by_code.setdefault(document.code, document) != document:
            message = _("Two different hazards have the code '{code}'.")
            raise Invalid(message.format(code=document.code), "code")
    if not by_code:
        raise Invalid(_("There is no hazard to store."))
    return list(by_code.values())


def _code_in_use(code: str) -> Conflict:
    return Conflict(
        _("There is already a hazard with the code '{code}'.").format(code=code), "code"
    )


def check_details(site: Site, details: dict[str, Any]) -> None:
    check_area(details.get("area"), site)
    if (owner := details.get("owner")) and not can(owner, Right.VIEW, site):
        raise Invalid(_("The owner must be an active user with a role at the site."), "owner")
    if details.get("status", HazardStatus.ACTIVE) not in HazardStatus.values:
        message = _("Must be one of: {values}.").format(values=", ".join(HazardStatus.values))
        raise Invalid(message, "status")
