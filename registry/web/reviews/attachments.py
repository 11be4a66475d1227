"""Adding comments and files. The cards that show them are the tag `{% attachments row %}`."""

from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from registry.models.reviews import Evidence
from registry.presenters.attachment_forms import CommentForm, EvidenceForm
from registry.presenters.evidence import evidence_download
from registry.services.base.errors import Conflict
from registry.services.reviews import attachments
from registry.web.common.access import find_row, user_of
from registry.web.common.fields import reason_field
from registry.web.common.form_views import show_form


class WithdrawalForm(forms.Form):
    reason = reason_field(label=_("Why it is withdrawn"), required=True)


def _subject(request: HttpRequest, subject_type: str, pk: int) -> attachments.Attachable:
    if (subject := attachments.find_subject(user_of(request), subject_type, pk)) is None:
        raise Http404
    if not attachments.may_attach(user_of(request), subject):
        raise PermissionDenied
    return subject


def _page_of(subject_type: str, pk: int) -> str:
    return reverse(f"web:{subject_type}", args=[pk])


@require_POST
def add_comment(request: HttpRequest, subject_type: str, pk: int) -> HttpResponse:
    subject, form = _subject(request, subject_type, pk), CommentForm(request.POST)
    back = f"{_page_of(subject_type, pk)}#comments"
    save = partial(attachments.add_comment, user_of(request), subject)
    return show_form(request, form, save, title=_("Comments"), back=back)


@require_POST
def add_evidence(request: HttpRequest, subject_type: str, pk: int) -> HttpResponse:
    subject, form = _subject(request, subject_type, pk), EvidenceForm(request.POST, request.FILES)
    back = f"{_page_of(subject_type, pk)}#evidence-files"

    def save(file: Any, description: str) -> None:
        attachments.add_evidence(user_of(request), subject, file, file.name, description)

    return show_form(request, form, save, title=_("Evidence"), back=back)


@require_POST
def withdraw_evidence(request: HttpRequest, pk: int) -> HttpResponse:
    file, form = find_row(request, Evidence.objects.all(), pk), WithdrawalForm(request.POST)
    _subject(request, file.subject_type, file.subject_id)
    back = f"{_page_of(file.subject_type, file.subject_id)}#evidence-files"
    save = partial(attachments.withdraw_evidence, user_of(request), file)
    return show_form(request, form, save, title=file.name, back=back)


@require_safe
def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    file = find_row(request, Evidence.objects.all(), pk)
    try:
        return evidence_download(file)
    except Conflict as error:
        back = _page_of(file.subject_type, file.subject_id)
        context = {"title": file.name, "refusal": str(error), "back": back}
        return render(request, "registry/reviews/evidence_refused.html", context, status=409)
