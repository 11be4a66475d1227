"""Runs a module, as `python -m` does, until standard input closes.

The launcher holds the other end of that pipe. The system closes it however the launcher ends,
SIGKILL included, so no worker is left behind.
"""

import os
import runpy
import signal
import sys
import threading
import time

# Longer than the embedded worker takes to hand back its jobs.
GRACE_SECONDS = 7


def stop_when_cut() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    # The group that this process leads, with a Celery pool in it. A job cut short runs again.
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=stop_when_cut, daemon=True).start()
    sys.argv.pop(0)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
