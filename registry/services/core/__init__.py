"""Hazards, their revisions, results and classes. It knows no topic."""
