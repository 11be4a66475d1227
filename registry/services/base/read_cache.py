"""Values that a read-only request looks up once, such as the user's roles."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")

_cache: ContextVar[dict[Hashable, Any] | None] = ContextVar("read_cache", default=None)


@contextmanager
def caching_reads(*, enabled: bool = True) -> Iterator[None]:
    """Switch the cache on for a request that only reads, or off for a write inside it."""
    if not enabled and (cache := _cache.get()):
        cache.clear()  # the write may outdate what it holds
    token = _cache.set({} if enabled else None)
    try:
        yield
    finally:
        _cache.reset(token)


def is_caching_reads() -> bool:
    return _cache.get() is not None


def read_once(key: Hashable, read: Callable[[], Value]) -> Value:
    """Return `read()`. While the cache is on, it is called only once for each key."""
    if (cache := _cache.get()) is None:
        return read()
    if key not in cache:
        cache[key] = read()
    value: Value = cache[key]
    return value
