"""The Django project: settings, URLs, the servers' entry points and the launcher."""
