"""Pages and sign-in."""

EXTRA_WEB_APPS: list[str] = []
EXTRA_WEB_MIDDLEWARE: list[str] = []
EXTRA_WEB_CONTEXT_PROCESSORS: list[str] = []
