"""What-if scenarios and history."""
