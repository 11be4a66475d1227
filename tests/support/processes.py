"""Starts, awaits and stops real processes."""

import os
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=60, pause=0.05):
    """Poll until `condition()` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(pause)
    return value


class Process(subprocess.Popen):
    """A process in a group of its own, whose output can be read while it runs."""

    def __init__(self, command, log, **options):
        self.log = Path(log)
        with self.log.open("ab") as output:
            super().__init__(
                [str(part) for part in command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_until(self, condition, what, seconds=60):
        def holds():
            ended = self.poll() is not None
            value = condition()
            if ended and not value:
                raise RuntimeError(f"{self.args} ended before {what}:\n{self.output}")
            return value

        try:
            return wait_for(holds, what, seconds)
        except TimeoutError as error:
            error.add_note(self.output)
            raise


@contextmanager
def running(command, stop_signal=signal.SIGTERM, **options):
    """Run a command for the length of the block, and leave nothing of it behind."""
    with tempfile.NamedTemporaryFile(prefix="bowtie-log-") as log:
        process = Process(command, log.name, **options)
        try:
            yield process
        finally:
            process.send_signal(stop_signal)
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
