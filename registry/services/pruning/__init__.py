"""Deletes old caches, jobs and deliveries. It never deletes the register's records."""
