"""Holds another process at a known point, so that a fault strikes there on every run."""

import os
import time
from contextlib import contextmanager

from tests.support.processes import wait_for


class Gate:
    def __init__(self, folder, name):
        self.bar, self.log = folder / f"{name}.closed", folder / f"{name}.arrivals"

    def arrive(self):
        with self.log.open("a") as log:
            print(os.getpid(), file=log)

    def go_through(self, gives_up=lambda: False):
        if self.bar.exists():
            self.arrive()
        while self.bar.exists() and not gives_up():
            time.sleep(0.05)

    @contextmanager
    def closed(self):
        self.bar.touch()
        try:
            yield self
        finally:
            self.bar.unlink()

    def arrivals(self):
        return list(map(int, self.log.read_text().split())) if self.log.exists() else []

    def await_arrival(self, number=1):
        """Gives the id of the process."""
        from tests.support.service import SOLVE_SECONDS  # needs pytest, which those processes lack

        wait_for(lambda: len(self.arrivals()) >= number, self.bar.name, SOLVE_SECONDS)
        return self.arrivals()[number - 1]
