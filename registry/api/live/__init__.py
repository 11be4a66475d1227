"""Impairments, proof tests and planning."""
