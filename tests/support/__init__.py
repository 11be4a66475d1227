"""Fixtures and helpers that the test folders share."""
