from django.db import models
from django.utils.translation import gettext_lazy as _

from registry.models.base import SearchQuerySet


class Equipment(models.Model):
    """A plant tag. One is made for each tag that a document names."""

    site = models.ForeignKey("Site", models.PROTECT, related_name="equipment")
    tag = models.CharField(_("tag"), max_length=100)
    key = models.TextField(editable=False)
    name = models.CharField(_("name"), max_length=200, blank=True)
    area = models.ForeignKey(
        "Area", models.PROTECT, null=True, blank=True, related_name="equipment"
    )
    retired = models.BooleanField(_("retired"), default=False)
    search_text = models.TextField(editable=False, default="")

    objects = SearchQuerySet.as_manager()

    class Meta:
        indexes = (models.Index(fields=["key", "id"], name="equipment_by_tag"),)
        constraints = (models.UniqueConstraint(fields=["site", "key"], name="tag_per_site"),)

    def __str__(self) -> str:
        return self.tag


class EquipmentUse(models.Model):
    """The event or barrier `code`, in a hazard's present revision, carries the tag."""

    equipment = models.ForeignKey(Equipment, models.PROTECT, related_name="uses")
    hazard = models.ForeignKey("Hazard", models.PROTECT, related_name="equipment_uses")
    code = models.CharField(max_length=100)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["hazard", "code"], name="one_tag_per_item"),)

    def __str__(self) -> str:
        return self.code
