"""Hazards, their revisions, results and classes. It imports no topic package."""
