"""Maintenance systems and webhooks."""
