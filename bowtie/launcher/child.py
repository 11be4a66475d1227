"""Runs a module, as `python -m` does, until standard input closes.

The launcher holds the other end of that pipe. The system closes it however the launcher ends,
SIGKILL included, so no worker is left behind.
"""

import logging
import os
import runpy
import signal
import sys
import threading
import time
from typing import Any

# Longer than the embedded worker takes to hand back its jobs.
GRACE_SECONDS = 7
# This variable holds a file descriptor. The launcher reads from it why this process ended.
ERROR_FILE = "LAUNCHER_ERROR_FILE"


def stop_when_stdin_closes() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    # Kill the whole process group, which includes a Celery pool. An interrupted job runs again.
    os.killpg(os.getpid(), signal.SIGKILL)


def main() -> None:
    error_file = int(os.environ.pop(ERROR_FILE))
    make_record = logging.getLogRecordFactory()

    def report(error: str) -> None:
        os.ftruncate(error_file, 0)
        os.pwrite(error_file, error.encode(errors="replace"), 0)

    def watch_log(*args: Any, **kwargs: Any) -> logging.LogRecord:
        """Celery logs what it dies of, and exits without raising it."""
        record = make_record(*args, **kwargs)
        if record.levelno == logging.CRITICAL:
            report(record.getMessage())
        return record

    logging.setLogRecordFactory(watch_log)
    threading.Thread(target=stop_when_stdin_closes, daemon=True).start()
    sys.argv.pop(0)
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    except Exception as error:
        report(f"{type(error).__name__}: {error}")
        raise


if __name__ == "__main__":
    main()
