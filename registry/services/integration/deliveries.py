"""Sends what is queued for a webhook, as the Standard Webhooks specification has it."""

import random
import time
from datetime import datetime, timedelta

import standardwebhooks
from django.db.models import QuerySet
from django.utils import timezone

from registry.encryption import Unreadable
from registry.models.integration import Attempt, Delivery, DeliveryStatus, Webhook
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.integration import outbound
from registry.services.integration.faults import Fault
from registry.services.integration.webhooks import update_webhook
from registry.services.jobs.leases import Lease

TIMEOUT_SECONDS = 15
_HOUR = 3600
RETRY_SECONDS = (5, 60, 300, 1800, *(hours * _HOUR for hours in (2, 5, 10, 14, 20, 24)))
_GONE = 410


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(next_attempt_at__lte=timezone.now(), webhook__enabled=True)


def due_webhooks() -> QuerySet[Webhook]:
    return Webhook.objects.filter(pk__in=_due().values("webhook"))


def deliver(webhook_id: int, lease: Lease) -> None:
    """In the order in which they fell due. A failure ends the round, to spare the server."""
    due = _due().filter(webhook=webhook_id).order_by("next_attempt_at", "id")
    while (delivery := due.select_related("webhook").first()) and lease.renew():
        if not _attempt(delivery):
            break


def _attempt(delivery: Delivery) -> bool:
    now, started = timezone.now(), time.monotonic()
    answer = None
    try:
        answer = outbound.call(
            "POST",
            delivery.webhook.url,
            headers=_headers(delivery, now),
            body=delivery.body.encode(),
            seconds=TIMEOUT_SECONDS,
        )
        fault = answer.fault
    except Fault as error:
        fault = error
    seconds = time.monotonic() - started
    with writing():
        Attempt.objects.create(
            delivery=delivery,
            at=now,
            seconds=seconds,
            status_code=answer.status if answer else None,
            fault=fault.stored if fault else None,
        )
        # Unless it was replayed meanwhile.
        row = Delivery.objects.filter(pk=delivery.pk, next_attempt_at=delivery.next_attempt_at)
        failures = delivery.failures + 1
        gone = answer is not None and answer.status == _GONE
        if fault is None:
            row.update(status=DeliveryStatus.DELIVERED, next_attempt_at=None)
        elif gone or failures > len(RETRY_SECONDS):
            row.update(status=DeliveryStatus.FAILED, failures=failures, next_attempt_at=None)
        else:
            row.update(
                failures=failures, next_attempt_at=timezone.now() + _retry_delay(failures, answer)
            )
        if gone:
            update_webhook(SYSTEM, delivery.webhook, enabled=False, reason="HTTP 410")
    return fault is None


def _headers(delivery: Delivery, now: datetime) -> dict[str, str]:
    webhook = delivery.webhook
    if isinstance(webhook.secret, Unreadable):
        raise Fault("unreadable_secret")
    secrets = [webhook.secret]
    if webhook.old_secret_until and now < webhook.old_secret_until:
        secrets.append(webhook.old_secret)
    signatures = (
        standardwebhooks.Webhook(secret).sign(delivery.message_id, now, delivery.body)
        for secret in secrets
        if not isinstance(secret, Unreadable)
    )
    return {
        "Content-Type": "application/json",
        "webhook-id": delivery.message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


def _retry_delay(failures: int, answer: outbound.Response | None) -> timedelta:
    seconds = RETRY_SECONDS[failures - 1] * random.uniform(1, 1.1)
    asked = answer.headers.get("retry-after", "") if answer else ""
    if asked.isdecimal():
        seconds = max(seconds, min(float(asked), RETRY_SECONDS[-1]))
    return timedelta(seconds=seconds)
