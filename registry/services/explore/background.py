"""Registers the job that solves what-ifs and past revisions."""

from registry.services.explore import calculations  # noqa: F401
