"""The audit entries that other systems are told of, by webhook or through the change feed."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models import AuditEntry, Site
from registry.models.integration import Delivery, Webhook
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, visible
from registry.services.core.queries import scan_in_sequence
from registry.text import to_json

# An entry's `before` and `after` go out as they are, to anyone who may view its site.
EVENTS = {
    "hazard.reclassed": _("A hazard's class changed"),
    "hazard.created": _("A hazard was added"),
    "hazard.revised": _("A bow-tie was revised"),
    "hazard.updated": _("A hazard's area, owner or status changed"),
    "impairment.opened": _("An impairment was entered, also a planned or past one"),
    "impairment.started": _("A barrier or equipment became impaired"),
    "impairment.amended": _("An impairment was amended"),
    "impairment.restored": _("A barrier or equipment was restored"),
    "impairment.cancelled": _("An impairment was cancelled"),
    "impairment.overran": _("An impairment passed its expected end"),
    "impairment.decision_required": _("An impairment calls for a decision"),
    "impairment.decided": _("A safety manager decided on an impairment"),
    "test.recorded": _("A test was recorded"),
    "test.voided": _("A test was voided"),
    "test.overdue": _("A test became overdue"),
    "review.triggered": _("Something made a review due"),
    "review.due": _("A review is due"),
    "review.overdue": _("A review became overdue"),
    "review.escalated": _("An overdue review was escalated"),
    "review.assigned": _("A review was assigned"),
    "review.submitted": _("A review was submitted"),
    "review.sent_back": _("A review was sent back"),
    "review.approved": _("A review was approved"),
    "campaign.started": _("A review campaign started"),
    "campaign.completed": _("A review campaign was completed"),
    "action.created": _("An action was raised"),
    "action.updated": _("An action was changed"),
    "action.started": _("An action was started"),
    "action.completed": _("An action was completed"),
    "action.verified": _("An action was verified"),
    "action.reopened": _("An action was reopened"),
    "action.cancelled": _("An action was cancelled"),
    "action.due": _("An action is due"),
    "action.overdue": _("An action became overdue"),
    "action.escalated": _("An overdue action was escalated"),
    "incident.recorded": _("An incident or near miss was recorded"),
    "incident.amended": _("An incident was amended"),
    "incident.withdrawn": _("An incident was withdrawn"),
    "source.stale": _("A feed went quiet"),
    "source.resumed": _("A quiet feed resumed"),
}
# Goes only to the webhook that is tested, whichever events it has chosen.
TEST_EVENT = "webhook.tested"
START, LATEST = "0", "latest"
_HASH_DIGITS = 8


def payload(entry: AuditEntry) -> dict[str, Any]:
    data = {
        "sequence": entry.sequence,
        "site": entry.site.code if entry.site else None,
        "hazard": entry.hazard.code if entry.hazard else None,
        "object_id": entry.object_id,
        "actor": entry.actor_name,
        "before": entry.before,
        "after": entry.after,
        "reason": entry.reason,
    }
    return {"type": entry.action, "timestamp": entry.at.isoformat(), "data": data}


def announce(entries: Collection[AuditEntry]) -> None:
    """Queue their deliveries, in the transaction that writes the entries."""
    if events := [entry for entry in entries if entry.action in EVENTS]:
        sites = {entry.site_id for entry in events}
        for webhook in Webhook.objects.filter(site__in=sites, enabled=True):
            for entry in (entry for entry in events if entry.site_id == webhook.site_id):
                if not webhook.events or entry.action in webhook.events:
                    queue(webhook, entry)


def queue(webhook: Webhook, entry: AuditEntry) -> Delivery:
    return Delivery.objects.create(
        site_id=webhook.site_id,
        webhook=webhook,
        event=entry.action,
        body=to_json(payload(entry)),
        next_attempt_at=entry.at,
    )


def check_events(names: Collection[str], path: str) -> None:
    if unknown := sorted(set(names) - set(EVENTS)):
        message = gettext("Unknown event {name}. Known events: {names}.")
        raise Invalid(message.format(name=unknown[0][:100], names=", ".join(EVENTS)), path)


@dataclass(frozen=True)
class Changes:
    results: list[dict[str, Any]]
    cursor: str
    more: bool


def changes(
    actor: Actor,
    *,
    cursor: str = START,
    limit: int = 100,
    types: Collection[str] = (),
    site: Site | None = None,
) -> Changes:
    """Entries are numbered under the write lock, so none can later appear behind a cursor."""
    check_events(types, "type")
    head = AuditEntry.objects.first()
    last = head.sequence if head else 0
    entries = visible(actor, AuditEntry.objects.filter(action__in=types or EVENTS))
    after = last if cursor == LATEST else _position(cursor)
    entries = entries.filter(site=site) if site else entries.filter(site__isnull=False)
    sought = entries if types else scan_in_sequence(entries)
    unread = sought.filter(sequence__gt=after, sequence__lte=last)
    found = list(unread.select_related("site", "hazard").order_by("sequence")[: limit + 1])
    more = len(found) > limit
    end = found[limit - 1] if more else head
    return Changes([*map(payload, found[:limit])], _cursor_at(end) if end else START, more)


def _cursor_at(entry: AuditEntry) -> str:
    """Includes part of the hash, to detect a register restored from a backup."""
    return f"{entry.sequence}-{entry.hash[:_HASH_DIGITS]}"


def _position(cursor: str) -> int:
    if cursor == START:
        return 0
    number = cursor.partition("-")[0]
    if number.isascii() and number.isdigit() and len(number) < 19:
        entry = AuditEntry.objects.filter(sequence=int(number)).first()
        if entry and _cursor_at(entry) == cursor:
            return entry.sequence
    message = gettext(
        "This register gave out no such cursor, or was since restored from a backup. "
        "Start again without one."
    )
    raise Invalid(message, "cursor")
