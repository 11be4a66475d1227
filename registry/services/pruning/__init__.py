"""Removes what has served its turn. Nothing that is removed here is a record."""
