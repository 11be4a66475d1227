"""Lists and the register as spreadsheets."""
