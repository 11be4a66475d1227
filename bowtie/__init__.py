"""The Django project: settings, URLs, the servers' entry points and the launcher."""

__version__ = "0.2.0"
