from django.db import models
from django.utils import timezone


class ReportFile(models.Model):
    """The latest generated file on one `subject`. It is a cache, and can be generated again.

    `inputs` is the digest of the file's data, or of the request while `sha256` is empty.
    `last_entry` is the last audit entry that an evidence pack includes.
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
