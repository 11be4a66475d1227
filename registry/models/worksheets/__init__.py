"""Import of worksheets."""
