"""Signing in, and a user's own password and second factor."""
