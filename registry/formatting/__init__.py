"""How numbers, bounds, dates and names are read and written. Nothing here uses the database."""
