from django.db import models
from django.utils import timezone


class EditorDraft(models.Model):
    """One user's unsaved work on a bow-tie. Nobody else sees it, and it is not in the register."""

    user = models.ForeignKey("User", models.CASCADE, related_name="+")
    slot = models.CharField(max_length=220)
    text = models.TextField()
    window = models.CharField(max_length=40)
    version = models.PositiveIntegerField(default=0)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["user", "slot"], name="one_draft_per_slot"),)

    def __str__(self) -> str:
        return self.slot
