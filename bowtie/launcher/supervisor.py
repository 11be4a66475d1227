"""Keeps the background processes running for as long as the launcher runs."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.utils.translation import gettext as _

from bowtie.data_folder import BASE_DIR

LONGEST_PAUSE_SECONDS = 30


def worker_commands() -> dict[str, list[str]]:
    """By name, each background process as a module and its arguments."""
    if not settings.REDIS_URL:
        return {"worker": ["bowtie", "run_worker"]}
    celery = ["celery", "--app=bowtie", "--quiet"]
    worker = [*celery, "worker", "--without-mingle", "--without-gossip"]
    urgent = [f"--queues={settings.URGENT_QUEUE}", "--concurrency=1"]
    # The names are unique, for several registers on one machine.
    return {
        "worker": [*worker, f"--hostname=register-{os.getpid()}@%h"],
        "urgent worker": [*worker, f"--hostname=urgent-{os.getpid()}@%h", *urgent],
        "beat": [*celery, "beat"],
    }


def start(command: list[str]) -> subprocess.Popen[bytes]:
    search_path = filter(None, [str(BASE_DIR), os.environ.get("PYTHONPATH")])
    return subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", "bowtie.launcher.tether", *command],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(search_path)},
        stdin=subprocess.PIPE,  # the tether: the child stops when it closes
        start_new_session=True,  # Ctrl-C reaches only the launcher, which stops things in order
    )


def keep_running(name: str, command: list[str], stopping: threading.Event) -> None:
    pause = 1
    while not stopping.is_set():
        started = time.monotonic()
        with start(command) as child:  # leaving the block cuts the tether, and waits
            while child.poll() is None and not stopping.wait(0.2):
                pass
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)  # what is left of a Celery pool
        if stopping.is_set():
            return
        if time.monotonic() - started > LONGEST_PAUSE_SECONDS:
            pause = 1
        message = _("The {name} ended with status {status}. It starts again in {pause} s.")
        print(message.format(name=name, status=child.returncode, pause=pause), file=sys.stderr)
        stopping.wait(pause)
        pause = min(2 * pause, LONGEST_PAUSE_SECONDS)


@contextmanager
def supervising(commands: dict[str, list[str]]) -> Iterator[Callable[[], None]]:
    """Gives a function that begins their stop ahead of the end of the block."""
    stopping = threading.Event()
    threads = [
        threading.Thread(target=keep_running, args=(name, command, stopping), daemon=True)
        for name, command in commands.items()
    ]
    for thread in threads:
        thread.start()
    try:
        yield stopping.set
    finally:
        stopping.set()
        for thread in threads:
            thread.join()
