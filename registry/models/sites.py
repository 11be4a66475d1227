from functools import cached_property

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.matrix import Matrix
from registry.models.base import SearchQuerySet


class Site(models.Model):
    code = models.SlugField(_("code"), unique=True, allow_unicode=True)
    name = models.CharField(_("name"), max_length=200)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    is_default = models.BooleanField(default=False)
    # By severity level, the expected events that one piece of work may add.
    risk_budget = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ("code",)
        constraints = (
            models.UniqueConstraint(
                fields=["is_default"], condition=models.Q(is_default=True), name="one_default_site"
            ),
        )

    def __str__(self) -> str:
        return self.name

    def current_matrix(self) -> "RiskMatrix":
        return self.matrices.latest("version")


class Area(models.Model):
    site = models.ForeignKey(Site, models.PROTECT, related_name="areas")
    name = models.CharField(_("name"), max_length=200)
    retired = models.BooleanField(_("retired"), default=False)
    search_text = models.TextField(editable=False, default="")

    objects = SearchQuerySet.as_manager()

    class Meta:
        ordering = ("search_text", "id")
        constraints = (models.UniqueConstraint(fields=["site", "name"], name="area_name_per_site"),)

    def __str__(self) -> str:
        return self.name


class RiskMatrix(models.Model):
    """One version of a site's matrix. A change adds a version."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="matrices")
    version = models.PositiveIntegerField()
    definition = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["site", "version"], name="matrix_version_per_site"),
        )

    def __str__(self) -> str:
        return f"{self.site} v{self.version}"

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix.model_validate(self.definition)
