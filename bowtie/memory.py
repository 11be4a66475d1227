"""Spares a long-lived process the garbage collector's longest pauses."""

import gc


def settle() -> None:
    """Call it once everything is loaded, so that no collection walks Django or numba again."""
    gc.collect()
    gc.freeze()
