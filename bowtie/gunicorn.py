"""Gunicorn's settings in the container. `WEB_CONCURRENCY` sets the number of processes."""

from typing import Any

from bowtie.shared_counters import share_counters

share_counters()

wsgi_app = "bowtie.wsgi"
worker_class = "gthread"
threads = 4
# Gunicorn's maximum. A planner URL may name 100 barriers.
limit_request_line = 8190
preload_app = True
control_socket_disable = True


def post_worker_init(worker: Any) -> None:
    from registry.services.base import write_queue

    write_queue.requests.threads = worker.cfg.threads
