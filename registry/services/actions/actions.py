"""Creating and changing actions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Site
from registry.models.actions import Action
from registry.services.base import audit
from registry.services.base.changes import check_owner, get_for_update
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, choose_site, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, require_text
from registry.text import fold

FIELDS = (
    "title",
    "description",
    "hazard",
    "barrier",
    "incident",
    "scenario",
    "owner",
    "owner_text",
    "due_date",
    "due_text",
    "priority",
    "work_order",
)
SOURCE_FIELDS = ("source_key", "source_file", "source_sheet", "source_row")
_VALID_YEARS = range(1900, 2200)


def site_for(actor: Actor, named: Site | None, fields: Mapping[str, Any]) -> Site:
    """The given site, or the site of a linked record, or else the actor's default site."""
    for field in ("hazard", "incident", "barrier", "scenario"):
        if linked := fields.get(field):
            named = named or (linked.hazard if field == "scenario" else linked).site
    return choose_site(actor, Right.EDIT, named)


def create_action(actor: Actor, site: Site, **fields: Any) -> Action:
    """Takes FIELDS, of which only `title` is needed."""
    with writing():
        require(actor, Right.EDIT, site)
        return _create(actor, site, fields)


def import_actions(
    actor: Actor, site: Site, drafts: Sequence[Mapping[str, Any]]
) -> list[tuple[Action, bool]]:
    """Create all or none. Returns each draft's action, and whether it is new.

    A draft has FIELDS and SOURCE_FIELDS. One whose `source_key` the site already has is left as
    it is, since people have worked on it since.
    """
    with writing(), audit.batched():
        require(actor, Right.EDIT, site)
        known = {row.source_key: row for row in site.actions.exclude(source_key="")}
        saved = []
        for index, draft in enumerate(drafts):
            key = draft["source_key"]
            new = not key or key not in known
            try:
                action = known[key] = _create(actor, site, draft) if new else known[key]
            except Invalid as error:
                problems = [replace(p, path=f"actions[{index}].{p.path}") for p in error.problems]
                raise Invalid(problems) from None
            saved.append((action, new))
        return saved


def update_action(actor: Actor, action: Action, *, reason: str = "", **changes: Any) -> Action:
    """Postponing or removing a due date needs a reason."""
    with writing():
        row = get_for_update(actor, action, Right.EDIT)
        before, was_due = audit_data(row), row.due_date
        if not audit.apply_changes(row, changes, FIELDS):
            return row
        if not row.is_to_do:
            raise Conflict(_("What is done or cancelled cannot be changed. Reopen it first."))
        if was_due and (row.due_date or date.max) > was_due:
            require_text(reason, "reason", _("Say why the due date is put off."))
        _validate_and_save(row, new_owner=audit_data(row)["owner"] != before["owner"])
        log_action(actor, "updated", row, before, reason)
        return row


def audit_data(action: Action) -> dict[str, Any]:
    """The whole action as JSON data, so that each audit entry or webhook is complete."""
    data = audit.snapshot(action, ("id", *FIELDS, "status", "evidence", *SOURCE_FIELDS[1:]))
    return data | {
        "incident": action.incident_id,
        "scenario": action.scenario_id,
        "due_date": action.due_date and action.due_date.isoformat(),
    }


def log_action(
    actor: Actor, verb: str, action: Action, before: dict[str, Any] | None, reason: str = ""
) -> None:
    audit.record(
        actor,
        f"action.{verb}",
        action.pk,
        site=action.site,
        hazard=action.hazard,
        before=before,
        after=audit_data(action),
        reason=reason,
    )


def _create(actor: Actor, site: Site, fields: Mapping[str, Any]) -> Action:
    if unknown := set(fields) - {*FIELDS, *SOURCE_FIELDS}:
        raise TypeError(f"Cannot set {sorted(unknown)}")
    action = Action(site=site, created_by_name=actor.username, **fields)
    _validate_and_save(action, new_owner=True)
    log_action(actor, "created", action, None)
    return action


def _validate_and_save(action: Action, *, new_owner: bool) -> None:
    action.title = action.title.strip()
    _check_links(action)
    check_fields(action)
    if action.due_date and action.due_date.year not in _VALID_YEARS:
        raise Invalid(_("Check the year."), "due_date")
    if new_owner:
        check_owner(action.owner, action.site)
    hazard = action.hazard.code if action.hazard else ""
    action.search_text = fold(
        action.title, action.description, action.work_order, action.owner_text, hazard
    )
    action.updated_at = timezone.now()
    action.save()


def _check_links(action: Action) -> None:
    """Linked records must share one site and one hazard. That hazard is set on the action."""
    for field in ("hazard", "incident", "scenario", "barrier"):
        if (linked := getattr(action, field)) is None:
            continue
        if (linked.hazard if field == "scenario" else linked).site_id != action.site_id:
            raise Invalid(_("It belongs to another site."), field)
        if hazard := getattr(linked, "hazard", None):
            action.hazard = action.hazard or hazard
            if action.hazard != hazard:
                raise Invalid(_("It belongs to another hazard."), field)
