"""What is impaired or overdue, which makes a hazard's current state."""
