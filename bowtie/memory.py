"""Shortens garbage collection pauses."""

import gc

# With Python's default of 700, rendering one page is enough to trigger full collections.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_REQUESTS_BETWEEN_FULL_COLLECTIONS = 100


def collect_less_often() -> None:
    """Call it before Django loads: collections would take a fifth of the start-up."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def tune_garbage_collector() -> None:
    """Call it once everything is loaded, so that collections skip Django's and numba's objects."""
    gc.collect()
    gc.freeze()
    collect_less_often()


def collect_before_request(**_signal: object) -> None:
    """Free what the last request left, which takes a millisecond or two.

    Left to Python, several requests' garbage is collected in the middle of one, for up to 60 ms.
    Python's own collections then hardly ever start, so the full ones are also started here.
    """
    since_full_collection = gc.get_count()[2]
    gc.collect(2 if since_full_collection >= _REQUESTS_BETWEEN_FULL_COLLECTIONS else 1)
