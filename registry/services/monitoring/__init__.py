"""Whether the register is working: heartbeats and readiness."""
