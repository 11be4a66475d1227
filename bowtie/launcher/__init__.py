"""`scripts/run`: prepares a register, then serves it and supervises its workers."""
