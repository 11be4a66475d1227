"""Setting up webhooks. Neither a secret nor more of an address than its origin is logged."""

import base64
import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Site
from registry.models.integration import Delivery, DeliveryStatus, Webhook
from registry.services.accounts.confirming import require_confirmation
from registry.services.base import audit
from registry.services.base.errors import Conflict
from registry.services.base.permissions import (
    Actor,
    Right,
    Rows,
    refusal,
    require,
    sites_for,
    visible,
)
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from registry.services.integration.addresses import parse_url
from registry.services.integration.allowed_hosts import check_url
from registry.services.integration.events import TEST_EVENT, check_events, queue

FIELDS = ("name", "url", "events", "enabled")
OLD_SECRET_LIFETIME = timedelta(hours=24)


def administered(actor: Actor, rows: Rows) -> Rows:
    """Webhooks or deliveries. They are for administrators, since an address can hold a secret."""
    if not sites_for(actor, Right.ADMINISTER).exists():
        raise refusal()
    return visible(actor, rows, Right.ADMINISTER)


def create_webhook(
    actor: Actor,
    site: Site,
    *,
    name: str,
    url: str,
    events: Sequence[str] = (),
    enabled: bool = True,
) -> Webhook:
    with writing():
        require(actor, Right.ADMINISTER, site)
        row = Webhook(site=site, name=name, url=url, events=[*events], enabled=enabled)
        row.secret = _new_secret()
        check_fields(row)
        check_url(url, "url")
        check_events(events, "events")
        require_confirmation(actor)
        row.save()
        after = _loggable(audit.snapshot(row, FIELDS))
        audit.record(actor, "webhook.created", row.pk, site=site, after=after)
        return row


def update_webhook(actor: Actor, webhook: Webhook, *, reason: str = "", **changes: Any) -> Webhook:
    with writing():
        row = _for_change(actor, webhook)
        if logged := audit.apply_changes(row, changes, FIELDS):
            check_fields(row)
            check_events(row.events, "events")
            if "url" in logged["after"]:
                check_url(row.url, "url")
            if "url" in logged["after"] or logged["after"].get("enabled"):
                require_confirmation(actor)
            row.save(update_fields=FIELDS)
            logged = {side: _loggable(values) for side, values in logged.items()}
            audit.record(actor, "webhook.updated", row.pk, site=row.site, reason=reason, **logged)
        return row


def rotate_secret(actor: Actor, webhook: Webhook) -> Webhook:
    """For a day each message is signed with both, so that the receiver loses none."""
    with writing():
        row = _for_change(actor, webhook)
        require_confirmation(actor)
        row.old_secret, row.old_secret_until = row.secret, timezone.now() + OLD_SECRET_LIFETIME
        row.secret = _new_secret()
        row.save(update_fields=["secret", "old_secret", "old_secret_until"])
        audit.record(actor, "webhook.secret_rotated", row.pk, site=row.site)
        return row


def send_test(actor: Actor, webhook: Webhook) -> Delivery:
    with writing():
        row = _get_enabled(actor, webhook)
        return queue(row, audit.record(actor, TEST_EVENT, row.pk, site=row.site))


def replay_delivery(actor: Actor, delivery: Delivery) -> Delivery:
    """Send it again under the same id, with all its retries ahead of it."""
    with writing():
        _replay(actor, delivery.webhook, pk=delivery.pk)
        return Delivery.objects.get(pk=delivery.pk)


def replay_undelivered(actor: Actor, webhook: Webhook) -> int:
    with writing():
        return _replay(actor, webhook, status__in=[DeliveryStatus.FAILED, DeliveryStatus.PENDING])


def _replay(actor: Actor, webhook: Webhook, **which: Any) -> int:
    row = _get_enabled(actor, webhook)
    count = row.deliveries.filter(**which).update(
        status=DeliveryStatus.PENDING, failures=0, next_attempt_at=timezone.now()
    )
    after = {"count": count, "delivery": which.get("pk")}
    audit.record(actor, "webhook.replayed", row.pk, site=row.site, after=after)
    return count


def _for_change(actor: Actor, webhook: Webhook) -> Webhook:
    row = Webhook.objects.select_related("site").get(pk=webhook.pk)
    require(actor, Right.ADMINISTER, row.site)
    return row


def _get_enabled(actor: Actor, webhook: Webhook) -> Webhook:
    row = _for_change(actor, webhook)
    if not row.enabled:
        raise Conflict(_("The webhook is switched off. Switch it on first."))
    return row


def _new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def _loggable(values: dict[str, Any]) -> dict[str, Any]:
    return values | ({"url": parse_url(values["url"]).origin} if "url" in values else {})
