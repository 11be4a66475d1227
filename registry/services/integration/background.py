"""Periodic tasks: webhooks, pulls, feed health and old idempotency keys."""

from datetime import timedelta

from django.utils import timezone

from registry.models.integration import StoredAnswer
from registry.services.integration import deliveries, pulling, sources
from registry.services.integration.couriers import Couriers
from registry.services.schedule import periodic

ANSWERS_LAST = timedelta(days=30)

senders = Couriers(deliveries.deliver, most=8)
pullers = Couriers(pulling.pull, most=2)


@periodic(seconds=1)
def call_other_systems() -> None:
    senders.start(deliveries.due_webhooks())
    pullers.start(pulling.due_sources())


@periodic(seconds=30)
def watch_feeds() -> None:
    sources.announce_stale_sources()


@periodic(seconds=3600)
def forget_old_answers() -> None:
    StoredAnswer.objects.filter(created_at__lt=timezone.now() - ANSWERS_LAST).delete()
