"""Backup of a whole register to one archive, which can be restored on either database."""
