"""Shortens garbage collection pauses in long-lived processes."""

import gc

# With Python's default of 700, rendering one page is enough to trigger full collections.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def tune_garbage_collector() -> None:
    """Call it once everything is loaded, so that collections skip Django's and numba's objects."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
