import signal
from typing import Any

from bowtie.worker_startup import start_up
from registry.management.base import RegisterCommand
from registry.services.jobs.worker import Worker


class Command(RegisterCommand):
    help = "Run jobs and the schedule without a broker, until SIGTERM or SIGINT."

    def handle(self, *args: Any, **options: Any) -> None:
        # Before the handlers are set: nothing is claimed yet, so a signal may simply end it.
        start_up()
        worker = Worker()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: worker.stop())
        worker.run()
