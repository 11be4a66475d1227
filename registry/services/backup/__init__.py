"""One archive of a whole register, which restores on either database."""
