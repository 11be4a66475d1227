"""Periodic tasks: webhooks, pulls and feed health."""

from registry.models.integration import Delivery, Source
from registry.services.integration import deliveries, intake, pulling, sources
from registry.services.integration.couriers import Couriers
from registry.services.jobs.schedule import periodic

senders = Couriers(deliveries.deliver, most=8)
pullers = Couriers(pulling.pull, most=2)


@periodic(
    seconds=1,
    idle_seconds=60,
    due_times=[
        Delivery.objects.filter(webhook__enabled=True).values("next_attempt_at"),
        Source.objects.filter(enabled=True).exclude(pull_url="").values("next_pull_at"),
    ],
)
def call_other_systems() -> None:
    senders.start(deliveries.due_webhooks())
    pullers.start(pulling.due_sources())


@periodic(seconds=30)
def watch_feeds() -> None:
    sources.announce_stale_sources()


@periodic(seconds=10)
def review_records() -> None:
    intake.review_due_records()
