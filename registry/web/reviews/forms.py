"""The forms of a review's steps. The services decide what must be filled in."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from registry.lists.reviews import reviewers_at
from registry.models import Site, User
from registry.services.base.validation import MAX_REASON_LENGTH
from registry.web.common.fields import UserField, choice_of


def text_field(label: Any, *, required: bool = True, help_text: Any = "") -> forms.CharField:
    box = forms.Textarea({"rows": 3, "maxlength": MAX_REASON_LENGTH})
    return forms.CharField(label=label, required=required, help_text=help_text, widget=box)


def date_field(label: Any, *, required: bool = True, help_text: Any = "") -> forms.DateField:
    # Only the form that a date input sends: 03/04 is not the same day everywhere.
    return forms.DateField(
        label=label,
        required=required,
        help_text=help_text,
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )


def reviewer_field(**options: Any) -> UserField:
    return UserField(
        User.objects.none(), label=_("Reviewer"), empty_label=_("Nobody"), required=False, **options
    )


def offer_reviewers(form: forms.BaseForm, sites: list[Site]) -> None:
    choice_of(form, "assignee").queryset = reviewers_at(sites)


class AssignForm(forms.Form):
    assignee = reviewer_field()


class BringForwardForm(forms.Form):
    due_date = date_field(_("New due date"))
    reason = text_field(_("Why it is needed sooner"))


class SubmitForm(forms.Form):
    summary = text_field(_("Findings (optional)"), required=False)
    revision = forms.IntegerField(widget=forms.HiddenInput)


class SendBackForm(forms.Form):
    reason = text_field(_("What is still to be done"))
    submission = forms.IntegerField(widget=forms.HiddenInput)


class ApproveForm(forms.Form):
    justification = text_field(
        _("Justification"),
        required=False,
        help_text=_("Why this risk is accepted, and why more would not be reasonable."),
    )
    accepted_until = date_field(
        _("Accepted until"),
        required=False,
        help_text=_("The next review is due by that day at the latest."),
    )
    submission = forms.IntegerField(widget=forms.HiddenInput)
    risk_class = forms.CharField(widget=forms.HiddenInput)
