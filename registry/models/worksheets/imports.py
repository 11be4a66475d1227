from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from solver import Source


class ImportStatus(models.TextChoices):
    WORKING = "working", _("Working")
    REFUSED = "refused", _("Needs attention")
    PREVIEWED = "previewed", _("Not stored yet")
    STORED = "stored", _("Stored")
    UNCHANGED = "unchanged", _("Nothing to change")


class SheetImport(models.Model):
    """Files, how they are to be read, and what they give. Once stored it never changes.

    `summary` is that of `services.worksheets.summary`. `version` counts changes of the settings.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="sheet_imports")
    study = models.CharField(_("study"), max_length=200)
    options = models.JSONField(default=dict, blank=True)
    area = models.ForeignKey("Area", models.PROTECT, null=True, blank=True, related_name="+")
    owner = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    hazard_status = models.CharField(max_length=20, default="active")
    replace = models.BooleanField(default=False)
    update_shared = models.BooleanField(default=False)
    reason = models.TextField(blank=True, max_length=2000)
    status = models.CharField(max_length=20, choices=ImportStatus, default=ImportStatus.WORKING)
    summary = models.JSONField(default=dict, blank=True)
    version = models.PositiveIntegerField(default=1)
    job = models.ForeignKey("Job", models.SET_NULL, null=True, blank=True, related_name="+")
    created_by = models.ForeignKey("User", models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    stored_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.study

    def sources(self) -> list[Source]:
        return [Source(file.name, bytes(file.content)) for file in self.files.order_by("id")]


class SheetFile(models.Model):
    sheet_import = models.ForeignKey(SheetImport, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class OriginKind(models.TextChoices):
    HAZARD = "hazard"
    SHARED_ITEM = "shared_item"
    EQUIPMENT = "equipment"


class Origin(models.Model):
    """The import that last changed something. It is kept out of documents, so that moving a row
    makes no revision.

    `places` has [file, sheet, [rows]] lists by item code, and under '' for the thing itself.
    `read` is the digest of what the sheet gave, and `stored` of what the register then held.
    """

    site = models.ForeignKey("Site", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=OriginKind)
    code = models.CharField(max_length=200)
    sheet_import = models.ForeignKey(SheetImport, models.PROTECT, related_name="origins")
    places = models.JSONField(default=dict)
    read = models.CharField(max_length=64, blank=True)
    stored = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["site", "kind", "code"], name="one_origin"),)

    def __str__(self) -> str:
        return self.code


class SavedMapping(models.Model):
    site = models.ForeignKey("Site", models.PROTECT, related_name="saved_mappings")
    name = models.CharField(_("name"), max_length=100)
    options = models.JSONField(default=dict, blank=True)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("name", "id")
        constraints = (models.UniqueConstraint(fields=["site", "name"], name="mapping_per_site"),)

    def __str__(self) -> str:
        return self.name
