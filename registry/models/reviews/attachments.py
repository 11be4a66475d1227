from typing import Self, TypeVar

from django.db import models
from django.utils import timezone

from registry.models.sites import Site
from registry.models.users import User

M = TypeVar("M", bound=models.Model)


class SubjectType(models.TextChoices):
    """Each is the name of a model that has a `site`."""

    REVIEW = "review"
    BARRIER = "barrier"
    ACTION = "action"
    INCIDENT = "incident"


class AttachedQuerySet(models.QuerySet[M]):
    def on(self, subject: models.Model) -> Self:
        return self.filter(subject_type=subject._meta.model_name, subject_id=subject.pk)


class Attached(models.Model):
    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    subject_type = models.CharField(max_length=20, choices=SubjectType)
    subject_id = models.PositiveBigIntegerField(db_index=True)
    author = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    author_name = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True
        ordering = ("id",)


class Comment(Attached):
    text = models.TextField()

    objects = AttachedQuerySet.as_manager()

    def __str__(self) -> str:
        return self.text[:50]


class EvidenceContent(models.Model):
    """In the database, so that a file is stored with its audit entry and backed up with it."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    data = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256


class Evidence(Attached):
    """A file. A withdrawn one stays on the list, and is no longer served."""

    name = models.CharField(max_length=200)
    description = models.CharField(max_length=500, blank=True)
    size = models.PositiveIntegerField()
    content = models.ForeignKey(EvidenceContent, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawn_reason = models.TextField(blank=True)

    objects = AttachedQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def sha256(self) -> str:
        return self.content_id
