"""Spares a long-lived process the garbage collector's longest pauses."""

import gc

# At Python's 700, what a page holds while it is drawn ages enough to set off full collections.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def tune_garbage_collector() -> None:
    """Call it once everything is loaded, so that no collection walks Django or numba again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
