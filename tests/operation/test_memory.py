"""Garbage collection between requests."""

import weakref

from bowtie import memory


class Cycle:
    def __init__(self):
        self.itself = self


def test_what_was_in_use_when_another_request_began_is_freed_in_the_end(monkeypatch):
    monkeypatch.setattr(memory, "_REQUESTS_BETWEEN_FULL_COLLECTIONS", 2)
    cycle = Cycle()
    reference = weakref.ref(cycle)
    memory.collect_before_request()
    del cycle
    for _request in range(3):
        memory.collect_before_request()
    assert reference() is None
