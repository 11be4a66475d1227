# Stored results are keyed by this. Raise it whenever the same input may give another result.
SOLVER_VERSION = "1"
