from django.db import models
from django.utils import timezone


class ReportFile(models.Model):
    """The latest file on one `subject`. It can always be made again, so it is no record.

    `inputs` is the digest of all that it says; while `sha256` is empty, of what was asked for.
    `last_entry` is how far into the audit log an evidence pack reaches.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    subject = models.CharField(max_length=64, unique=True)
    inputs = models.CharField(max_length=64)
    last_entry = models.PositiveBigIntegerField(default=0)
    job = models.ForeignKey("Job", models.SET_NULL, null=True, blank=True, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    content = models.BinaryField(default=b"")
    sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"
