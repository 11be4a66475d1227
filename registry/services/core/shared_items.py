"""Edits shared items. Saving a hazard changes them only if the caller asks for that."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

import solver
from registry.models import SharedItem
from registry.services.base.differences import Difference, compare_items, item_data
from registry.services.base.errors import Conflict, Invalid, SharedConflict, Stale
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_reason
from registry.services.core.catalogue import Catalogue, is_shared, shared_items_of
from registry.services.core.revisions import PendingRevision, SaveResult, save_revisions
from registry.text import to_json
from solver import DocumentError, Problem
from solver.document import FORMAT, CommonCause, Document, Item
from solver.items import references


def declare_shared_items(
    catalogue: Catalogue, pending: Sequence[PendingRevision], *, update: bool
) -> None:
    """Add the documents' new shared items to the catalogue, and with `update` changed ones."""
    declared: dict[str, tuple[Item, PendingRevision]] = {}
    problems: list[Problem] = []
    differences: list[Difference] = []
    submitted = {entry.hazard.code for entry in pending}
    catalogue.load(item.code for one in pending for _path, item in shared_items_of(one.document))
    for entry in pending:
        for path, item in shared_items_of(entry.document):
            first, first_entry = declared.setdefault(item.code, (item, entry))
            if first_entry is not entry and (clash := compare_items(first, item)):
                message = _("{code} is shared, and is {given} here but {stored} in {hazard}.")
                other = first_entry.hazard.code
                found = [_problem(d, path, entry, message, hazard=other) for d in clash]
                raise SharedConflict(found, clash, [])
            stored = catalogue.stored(item.code)
            differing = compare_items(stored, item) if stored else []
            if first is not item or (stored and not differing):
                continue
            catalogue.changes[item.code] = item
            if differing:
                message = _("{code} is shared, and is {given} here but {stored} in the register.")
            elif isinstance(item, CommonCause) and any(
                hazard.code not in submitted for hazard in catalogue.affected_hazards([item.code])
            ):
                differing = [Difference(item.code, "", None, item_data(item))]
                message = _("{code} is a new common cause of events that other hazards use.")
            differences += differing
            problems += [_problem(d, path, entry, message) for d in differing]
    if problems and not update:
        affected = catalogue.affected_hazards(difference.code for difference in differences)
        raise SharedConflict(problems, differences, [hazard.code for hazard in affected])


def _problem(
    found: Difference, path: str, entry: PendingRevision, message: str, **more: str
) -> Problem:
    stored, given = (
        _("not given") if value is None else to_json(value)[:200]
        for value in (found.stored, found.given)
    )
    text = message.format(code=found.code, stored=stored, given=given, **more)
    return Problem(f"{path}.{found.field}".rstrip("."), text, entry.label)


def edit_shared_item(
    actor: Actor, item: SharedItem, definition: Any, *, expected_version: int, reason: str = ""
) -> list[SaveResult]:
    """Change the item, and revise every hazard that uses it. All or none."""
    with writing():
        catalogue = _catalogue_for_edit(actor, item, expected_version, reason)
        alone = _wrap_in_document(item, definition)
        [(path, new)] = shared_items_of(alone)
        if new.code != item.code:
            raise Invalid(_("A shared item's code cannot be changed."), "code")
        catalogue.changes[item.code] = new
        try:
            solver.check_document(catalogue.completed(alone))
        except DocumentError as error:
            raise _item_error(error, path) from None
        reason = reason or f"The shared item {item.code} was changed."
        return save_revisions(actor, catalogue, [], reason)


def retire_shared_item(
    actor: Actor, item: SharedItem, *, expected_version: int, reason: str = ""
) -> list[SaveResult]:
    """Take it out of every hazard. Refused while anything names it."""
    with writing():
        catalogue = _catalogue_for_edit(actor, item, expected_version, reason)
        for code in item.site.shared_items.filter(
            retired=False, text__contains=to_json(item.code)
        ).values_list("code", flat=True):
            if (other := catalogue.stored(code)) and item.code in references(other):
                raise Conflict(_("The shared item {code} still names it.").format(code=code))
        catalogue.changes[item.code] = None
        reason = reason or f"The shared item {item.code} was retired."
        try:
            return save_revisions(actor, catalogue, [], reason)
        except Invalid as error:
            message = _("The hazard {code} still names it.")
            raise Conflict(message.format(code=error.problems[0].file)) from None


def _catalogue_for_edit(
    actor: Actor, item: SharedItem, expected_version: int, reason: str
) -> Catalogue:
    require(actor, Right.EDIT, item.site)
    check_reason(reason)
    version = SharedItem.objects.get(pk=item.pk).version
    if version != expected_version:
        raise Stale(version)
    return Catalogue(item.site)


def _wrap_in_document(item: SharedItem, definition: Any) -> Document:
    """The smallest document around the item, so that it is checked even if no hazard uses it."""
    if not isinstance(definition, dict):
        raise Invalid(_("Must be an object with keys."))
    data = {
        "format": FORMAT,
        "code": "item",
        "name": "item",
        "top_event": "item",
        "threats": [{"code": f"threat-{item.pk}-{'_' * 40}", "name": "threat"}],
        f"{item.kind}s": [definition | {"shared": definition.get("shared", True)}],
    }
    try:
        document = solver.parse_document(data, check=False)
    except DocumentError as error:
        raise _item_error(error, f"{item.kind}s[0]") from None
    if not is_shared(getattr(document, f"{item.kind}s")[0]):
        raise Invalid(_("To stop sharing it, change the document of each hazard."), "shared")
    return document


def _item_error(error: DocumentError, path: str) -> Invalid:
    return Invalid(
        [
            Problem(
                p.path.removeprefix(path).lstrip(".") if p.path.startswith(path) else "", p.message
            )
            for p in error.problems
        ]
    )
