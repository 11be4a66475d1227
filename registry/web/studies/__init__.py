"""Studies kept as tables."""
