"""A generated plant of any size, and registers that serve it."""
