"""The Celery app: `celery --app bowtie worker` and `celery --app bowtie beat`."""

from typing import Any

from celery import Celery, signals
from django.conf import settings

from bowtie.commands import use_default_settings
from bowtie.warming import warm_up_aloud

use_default_settings()

app = Celery("bowtie")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["registry"])
app.set_default()


@signals.worker_init.connect
def warm_kernel(**kwargs: Any) -> None:
    """Warm up before the pool forks: children inherit it, and get only seconds to start."""
    warm_up_aloud()


@signals.beat_init.connect
def record_beats(**kwargs: Any) -> None:
    """Touch a file at each message that beat sends, for its container's health check."""

    def touch(**kwargs: Any) -> None:
        (settings.DATA_DIR / "last-beat").touch()

    signals.after_task_publish.connect(touch, weak=False)
