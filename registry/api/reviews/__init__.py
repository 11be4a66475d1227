"""Periodic reviews and reminders."""
