"""The lists that have both a page and an API route, one to a file."""
