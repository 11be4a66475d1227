"""Whether the register is working: heartbeats, readiness and the log of jobs."""
