"""The Celery app: `celery --app bowtie worker` and `celery --app bowtie beat`."""

from typing import Any

from celery import Celery, signals

import solver
from bowtie.commands import use_default_settings

use_default_settings()

app = Celery("bowtie")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["registry"])
app.set_default()


@signals.worker_init.connect
def warm_kernel(**kwargs: Any) -> None:
    """Warm up before the pool forks: children inherit it, and get only seconds to start."""
    solver.warm_up()
