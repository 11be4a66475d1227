"""Shortens garbage collection pauses."""

import gc

# With Python's default of 700, rendering one page is enough to trigger full collections.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def collect_less_often() -> None:
    """Call it before Django loads: collections would take a fifth of the start-up."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def tune_garbage_collector() -> None:
    """Call it once everything is loaded, so that collections skip Django's and numba's objects."""
    gc.collect()
    gc.freeze()
    collect_less_often()
