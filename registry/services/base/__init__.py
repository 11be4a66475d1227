"""What every service is made of: errors, rights, the write lock, the audit log and hooks."""
