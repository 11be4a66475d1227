"""Limits how many requests wait for PostgreSQL's write lock, so that one thread is free to read."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings


class WriteQueue:
    """The requests of one web process that hold the lock or wait for it."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._length = 0
        self._changed = threading.Condition()
        self._moved_at = self._left_at = float("-inf")

    def _has_room(self) -> bool:
        return self._length < max(self.threads - 1, 1)

    def _wait_left(self) -> float:
        """Shared by all waiters: with a wait each, they would block the last thread in turn."""
        return float(self._moved_at + settings.READ_WAIT_SECONDS - time.monotonic())

    def note_progress(self) -> None:
        with self._changed:
            self._moved_at = time.monotonic()

    @contextmanager
    def join(self, seconds: float) -> Iterator[float]:
        """Yields the seconds left to wait for the lock. At 0 the caller may still try once."""
        deadline = time.monotonic() + seconds
        with self._changed:
            if not self._length and time.monotonic() - self._left_at > settings.READ_WAIT_SECONDS:
                self.note_progress()
            while not self._has_room():
                if (left := min(self._wait_left(), deadline - time.monotonic())) <= 0:
                    break
                self._changed.wait(left)
            left = deadline - time.monotonic() if self._has_room() else 0.0
            self._length += 1
        try:
            yield left
        finally:
            with self._changed:
                self._length -= 1
                self._left_at = time.monotonic()
                self._changed.notify_all()


# The web server says how many threads it really has.
requests = WriteQueue(threads=4)
