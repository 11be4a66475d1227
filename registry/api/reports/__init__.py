"""PDF reports and evidence packs."""
