"""The forms for a comment and a file, which the pages of several topics show."""

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from registry.services.base.validation import MAX_REASON_LENGTH
from registry.services.reviews import attachments

_MEBIBYTES = attachments.MAX_EVIDENCE_BYTES // 2**20


class CommentForm(forms.Form):
    text = forms.CharField(
        label=_("Add a comment"), widget=forms.Textarea({"rows": 3, "maxlength": MAX_REASON_LENGTH})
    )


class EvidenceForm(forms.Form):
    file = forms.FileField(
        label=_("Attach a file"),
        help_text=format_lazy(_("Of any type, up to {size} MiB."), size=_MEBIBYTES),
        widget=forms.FileInput(
            {
                "data-most-bytes": attachments.MAX_EVIDENCE_BYTES,
                "data-too-large": format_lazy(
                    _("The file is larger than the limit of {size} MiB."), size=_MEBIBYTES
                ),
            }
        ),
    )
    description = forms.CharField(
        label=_("What it shows (optional)"), required=False, max_length=500
    )
