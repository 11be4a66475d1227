"""Actions and incidents."""
