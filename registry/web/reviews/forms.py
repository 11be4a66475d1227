"""The forms of a review's steps. The services decide what must be filled in."""

from django import forms
from django.utils.translation import gettext_lazy as _

from registry.web.common.fields import DateField, LongTextField, UserField


class AssignForm(forms.Form):
    assignee = UserField(_("Reviewer"))


class BringForwardForm(forms.Form):
    due_date = DateField(_("New due date"), required=True)
    reason = LongTextField(_("Why it is needed sooner"), required=True)


class SubmitForm(forms.Form):
    summary = LongTextField(_("Findings (optional)"))
    revision = forms.IntegerField(widget=forms.HiddenInput)


class SendBackForm(forms.Form):
    reason = LongTextField(_("What is still to be done"), required=True)
    submission = forms.IntegerField(widget=forms.HiddenInput)


class ApproveForm(forms.Form):
    justification = LongTextField(
        _("Justification"), _("Why this risk is accepted, and why more would not be reasonable.")
    )
    accepted_until = DateField(
        _("Accepted until"), _("The next review is due by that day at the latest.")
    )
    submission = forms.IntegerField(widget=forms.HiddenInput)
    risk_class = forms.CharField(widget=forms.HiddenInput)
