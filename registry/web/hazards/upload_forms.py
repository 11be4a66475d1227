"""The forms that take bow-ties as files."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.models import HazardStatus, Site
from registry.services.base.errors import Invalid
from registry.services.core.documents import read_documents
from registry.web.common.fields import (
    AreaField,
    FilesField,
    SiteField,
    history_reason_field,
    set_area_choices,
    set_site_choices,
)
from solver import Document, Problem, Source


class FilesForm(forms.Form):
    sources = FilesField(label=_("Files"), help_text=_("JSON, YAML or Open-PSA XML."))
    top = forms.CharField(
        label=_("Only this top gate or hazard"),
        help_text=_("Its code. Without one, each top gate of an Open-PSA model is a hazard."),
        required=False,
        max_length=200,
    )
    update_shared = forms.BooleanField(
        label=_("Change the shared items, and with them every hazard that uses them"),
        required=False,
    )

    def documents(self) -> list[Document]:
        values = self.cleaned_data
        return read_documents(
            values["sources"], top=values["top"] or None, each=values.get("each", False)
        )

    def with_file_names(self, problems: list[Problem]) -> list[Problem]:
        """A fault found after reading names at most its hazard. Find the file that holds that."""
        sources: list[Source] = self.cleaned_data["sources"]
        names = [source.name for source in sources]
        if all(problem.file.startswith(tuple(names)) for problem in problems):
            return problems
        places = {"": ", ".join(names)}
        for source in sources:
            with suppress(Invalid):  # it is only a part of a model
                places |= {d.code: f"{source.name} ({d.code})" for d in read_documents([source])}
        return [replace(p, file=places.get(p.file, p.file)) for p in problems]


class ReplaceForm(FilesForm):
    reason = history_reason_field(required=True)
    revision = forms.IntegerField(widget=forms.HiddenInput)


class UploadForm(FilesForm):
    each = forms.BooleanField(
        label=_("Each file is a model of its own"),
        help_text=_("Otherwise Open-PSA files are read together, as parts of one model."),
        required=False,
    )
    site = SiteField()
    area = AreaField(_("Area of new hazards"))
    status = forms.ChoiceField(
        label=_("Status of new hazards"),
        choices=[(status.value, status.label) for status in HazardStatus if status != "retired"],
        initial=HazardStatus.ACTIVE.value,
        required=False,
    )
    replace = forms.BooleanField(
        label=_("Replace hazards that are already in the register"),
        help_text=_("A hazard with the same code gets a new revision. The old one is kept."),
        required=False,
    )
    reason = history_reason_field(required=False)
    opened_at = forms.DateTimeField(widget=forms.HiddenInput)

    def __init__(self, sites: list[Site], **posted: Any) -> None:
        super().__init__(initial={"opened_at": timezone.now().isoformat()}, **posted)
        self.fields["reason"].label = _("Reason for the change")
        set_site_choices(self, sites)
        set_area_choices(self, sites)

    def clean(self) -> None:
        values = self.cleaned_data
        if (values.get("replace") or values.get("update_shared")) and values.get("reason") == "":
            self.add_error("reason", gettext("Say why stored hazards are being changed."))
