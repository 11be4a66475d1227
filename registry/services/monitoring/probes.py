"""Runs a check that may hang in a thread, with a timeout."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from django.conf import settings
from django.db import connection

logger = logging.getLogger(__name__)

T = TypeVar("T")
# An attempt that hangs for longer is left behind, so that recovery is noticed.
_ABANDON_SECONDS = 15


class Probe(Generic[T]):
    """Callers share a running or recent attempt, so that frequent polling costs little."""

    def __init__(self, ask: Callable[[], T]) -> None:
        self._ask = ask
        self._lock = threading.Lock()
        self._attempt: Future[T | None] | None = None
        self._started = 0.0
        self._failing = False

    def start(self) -> Callable[[], T | None]:
        """Returns a function that awaits the answer: None if it fails or comes too late."""
        with self._lock:
            under_way = self._attempt is not None and not self._attempt.done()
            lasts = _ABANDON_SECONDS if under_way else settings.PROBE_FRESH_SECONDS
            if self._attempt is None or time.monotonic() - self._started >= lasts:
                self._attempt, self._started = Future(), time.monotonic()
                threading.Thread(target=self._run, args=[self._attempt], daemon=True).start()
            attempt, deadline = self._attempt, self._started + settings.PROBE_SECONDS

        def answer() -> T | None:
            try:
                return attempt.result(max(0.0, deadline - time.monotonic()))
            except TimeoutError:
                return None

        return answer

    def _run(self, attempt: Future[T | None]) -> None:
        answer = None
        try:
            answer = self._ask()
        except Exception as error:
            if not self._failing:
                logger.warning("The check %s failed: %s", self._ask.__name__, error)
        finally:
            self._failing = answer is None
            connection.close()
            attempt.set_result(answer)
