"""Keeps the background processes running for as long as the launcher runs."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.management import CommandError
from django.utils.translation import gettext as _

from bowtie.data_folder import BASE_DIR
from bowtie.launcher.child import ERROR_FILE
from bowtie.redaction import redact

# More than a job's attempts, so that one job that kills its worker does not stop the register.
MAX_DEATHS = 5
# A process that has run for this long starts a new count.
STABLE_SECONDS = 120


def worker_commands() -> dict[str, list[str]]:
    """The module and arguments of each background process, by name."""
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


def run_until_stopped(command: list[str], stopping: threading.Event) -> str:
    """Run one background process, and return a description of why it ended."""
    search_path = os.pathsep.join(filter(None, [str(BASE_DIR), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryFile() as last_error:
        with subprocess.Popen(  # leaving the block closes its stdin, and waits
            [sys.executable, "-P", "-u", "-m", "bowtie.launcher.child", *command],
            env={**os.environ, "PYTHONPATH": search_path, ERROR_FILE: str(last_error.fileno())},
            pass_fds=[last_error.fileno()],
            stdin=subprocess.PIPE,  # the child stops when this pipe closes
            start_new_session=True,  # Ctrl-C reaches only the launcher, which stops things in order
        ) as child:
            while child.poll() is None and not stopping.wait(0.2):
                pass
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)  # what is left of a Celery pool
        return describe_end(child.returncode, last_error.read().decode(errors="replace"))


def describe_end(status: int, last_error: str) -> str:
    if status == -signal.SIGKILL:
        cause = _("killed, perhaps for lack of memory")
    elif status < 0:
        cause = signal.strsignal(-status) or ""
    else:
        cause = redact(last_error)
    text = _("status {status}").format(status=status)
    return f"{text} ({cause})" if cause else text


def keep_running(name: str, command: list[str], stopping: threading.Event) -> str | None:
    """Restart the process until told to stop. If it keeps dying, return an error message."""
    deaths = 0
    while not stopping.is_set():
        started = time.monotonic()
        end = run_until_stopped(command, stopping)
        if stopping.is_set():
            break
        deaths = 1 if time.monotonic() - started > STABLE_SECONDS else deaths + 1
        if deaths == MAX_DEATHS:
            message = _(
                "The {name} ended {count} times in a row, last with {end}. The register has "
                "stopped, since it cannot keep its figures up to date without it."
            )
            return message.format(name=name, count=deaths, end=end)
        message = _("The {name} ended with {end}. It starts again in {pause} s.")
        print(message.format(name=name, end=end, pause=deaths), file=sys.stderr)
        stopping.wait(deaths)
    return None


@contextmanager
def supervising(commands: dict[str, list[str]]) -> Iterator[Callable[[], None]]:
    """Run the processes during the block. Yields a function that starts stopping them early.

    A process that keeps dying stops the launcher, and the block then raises `CommandError`.
    """
    stopping = threading.Event()
    failures: list[str] = []

    def supervise(name: str, command: list[str]) -> None:
        if failure := keep_running(name, command, stopping):
            failures.append(failure)
            # One signal only: a second would end the launcher before it has said why.
            if failures[0] is failure:
                os.kill(os.getpid(), signal.SIGTERM)

    threads = [
        threading.Thread(target=supervise, args=item, daemon=True) for item in commands.items()
    ]
    for thread in threads:
        thread.start()
    try:
        yield stopping.set
    finally:
        stopping.set()
        for thread in threads:
            thread.join()
        if failures:
            raise CommandError(failures[0])
