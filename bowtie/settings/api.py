"""The REST API, its tokens and its schema."""

EXTRA_API_MIDDLEWARE: list[str] = []
