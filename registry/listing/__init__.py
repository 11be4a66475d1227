"""Lists, declared once for the page, the API and the download."""
