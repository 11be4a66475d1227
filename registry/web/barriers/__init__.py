"""Barriers and equipment across hazards."""
