"""An action's status changes, from open to verified."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models.actions import Action, ActionStatus
from registry.models.actions.actions import CLOSED, TO_DO
from registry.services.actions.actions import audit_data, log_action
from registry.services.base.errors import Conflict, Forbidden, ServiceError
from registry.services.base.permissions import Actor, Right, as_user, can, is_self, refusal
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, require_text


@dataclass(frozen=True)
class Transition:
    verb: str
    starts_from: Collection[str]
    leads_to: ActionStatus
    open_to_owner: bool = False


STEPS = {
    "start": Transition(
        "started", [ActionStatus.OPEN], ActionStatus.IN_PROGRESS, open_to_owner=True
    ),
    "complete": Transition("completed", TO_DO, ActionStatus.COMPLETED, open_to_owner=True),
    "verify": Transition("verified", [ActionStatus.COMPLETED], ActionStatus.VERIFIED),
    "reopen": Transition("reopened", [ActionStatus.COMPLETED, *CLOSED], ActionStatus.OPEN),
    "cancel": Transition("cancelled", TO_DO, ActionStatus.CANCELLED),
}


def step_error(actor: Actor, action: Action, name: str) -> ServiceError | None:
    """Why the actor cannot take the step now, or None if they can."""
    step, owner = STEPS[name], action.owner
    own = step.open_to_owner and owner is not None and is_self(actor, owner)
    if not can(actor, Right.VIEW if own else Right.EDIT, action.site):
        return refusal()
    if action.status not in step.starts_from:
        message = _("This cannot be done while the action's status is “{status}”.")
        return Conflict(message.format(status=action.get_status_display()))
    if name == "verify" and as_user(actor) == action.completed_by:
        return Forbidden(_("Someone other than who completed the action must verify it."))
    return None


def start_action(actor: Actor, action: Action) -> Action:
    with _take_step(actor, action, "start") as row:
        return row


def complete_action(actor: Actor, action: Action, *, evidence: str) -> Action:
    with _take_step(actor, action, "complete") as row:
        require_text(evidence, "evidence", _("Say what was done, and what shows it."))
        row.evidence = evidence.strip()
        row.completed_by, row.completed_at = as_user(actor), timezone.now()
        return row


def verify_action(actor: Actor, action: Action, *, reason: str = "") -> Action:
    with _take_step(actor, action, "verify", reason) as row:
        row.verified_by, row.verified_at = as_user(actor), timezone.now()
        return row


def reopen_action(actor: Actor, action: Action, *, reason: str) -> Action:
    """Also how a verifier sends it back. The log keeps who had completed and verified it."""
    with _take_step(actor, action, "reopen", reason) as row:
        require_text(reason, "reason", _("Say what is still to be done."))
        row.evidence = ""
        row.completed_by = row.completed_at = row.verified_by = row.verified_at = None
        return row


def cancel_action(actor: Actor, action: Action, *, reason: str) -> Action:
    with _take_step(actor, action, "cancel", reason) as row:
        require_text(reason, "reason", _("Say why it will not be done."))
        return row


@contextmanager
def _take_step(actor: Actor, action: Action, name: str, reason: str = "") -> Iterator[Action]:
    """Check that the step is allowed, yield a fresh row to change, then save and audit it."""
    with writing():
        row = Action.objects.get(pk=action.pk)
        if error := step_error(actor, row, name):
            raise error
        before = audit_data(row)
        yield row
        row.status = STEPS[name].leads_to.value
        check_fields(row)
        log_action(actor, STEPS[name].verb, row, before, reason)
        if name != "start":
            row.status_note = reason.strip()
        row.updated_at = timezone.now()
        row.save()
