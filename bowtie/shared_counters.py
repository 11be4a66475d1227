"""Lets the processes of one web server add up their request counts."""

import atexit
import os
import shutil
import tempfile


def share_counters() -> None:
    """Call it in the parent process, before prometheus_client is imported."""
    if os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
        return
    folder = os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="bowtie-metrics-")
    parent = os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == parent:  # forked children inherit this hook
            shutil.rmtree(folder, ignore_errors=True)
