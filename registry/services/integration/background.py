"""Periodic tasks: webhooks, pulls and feed health."""

from registry.models.integration import Delivery, Record, Source
from registry.services.integration import deliveries, intake, pulling, sources
from registry.services.integration.thread_pool import ThreadPool
from registry.services.jobs.schedule import periodic

senders = ThreadPool(deliveries.deliver, size=8)
pullers = ThreadPool(pulling.pull, size=2)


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


@periodic(seconds=10, idle_seconds=60, due_times=[Record.objects.values("review_at")])
def review_records() -> None:
    intake.review_due_records()
