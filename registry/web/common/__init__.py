"""Helpers that all pages share."""
