"""Sites, areas, the risk matrix, users, tokens and the audit log."""
