"""LOPA, the worth of measures, plant totals and quality checks."""
