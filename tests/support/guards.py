from contextlib import contextmanager

from registry.models import guards


@contextmanager
def without_guards():
    """Lets a test change or empty the append-only tables."""
    guards.remove()
    try:
        yield
    finally:
        guards.install()
