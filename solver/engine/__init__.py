"""Decision diagrams over a Boolean graph. Nothing here knows what a bow-tie is."""

from solver.engine.kernel_cache import ensure_writable_cache

ensure_writable_cache()
