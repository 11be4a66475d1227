"""Every write. A service takes the actor, checks rights, transacts, audits and enqueues."""
