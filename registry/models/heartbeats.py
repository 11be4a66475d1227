from django.db import models


class Heartbeat(models.Model):
    """A background process's last heartbeat, by the database's clock. Unused on SQLite."""

    name = models.CharField(max_length=100, primary_key=True)
    state = models.JSONField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
