"""The plant as a whole, and its administration."""
