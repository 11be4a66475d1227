"""The Celery app: `celery --app bowtie worker` and `celery --app bowtie beat`."""

from typing import Any

from celery import Celery, signals
from django.conf import settings

from bowtie.commands import use_default_settings
from bowtie.worker_startup import start_up, stop_heartbeat

use_default_settings()

app = Celery("bowtie")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["registry"])
app.set_default()


@signals.celeryd_after_setup.connect
def prepare_worker(**kwargs: Any) -> None:
    """Every worker serves the urgent queue, whichever others it was given."""
    from registry.models import Queue
    from registry.services.jobs.broker import queue_name

    app.amqp.queues.select_add(settings.URGENT_QUEUE)
    served = [queue for queue in Queue if queue_name(queue) in app.amqp.queues.consume_from]
    # Before the pool forks: children inherit the kernel, and get only seconds to start.
    start_up(served)


@signals.worker_shutdown.connect
def end_heartbeat(**kwargs: Any) -> None:
    stop_heartbeat()


@signals.beat_init.connect
def record_beats(**kwargs: Any) -> None:
    """Touch a file at each message that beat sends, for its container's health check."""

    def touch(**kwargs: Any) -> None:
        (settings.DATA_DIR / "last-beat").touch()

    signals.after_task_publish.connect(touch, weak=False)
