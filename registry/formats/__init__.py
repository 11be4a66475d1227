"""Date formats by language. Number formats are Django's own."""
