"""Adding comments and files. The cards that show them are the tag `{% attachments row %}`."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from registry.models.reviews import Evidence
from registry.presenters.attachment_forms import CommentForm, EvidenceForm
from registry.presenters.evidence import evidence_download
from registry.services.base.errors import Conflict
from registry.services.base.permissions import visible
from registry.services.reviews import attachments
from registry.web.common.access import user_of
from registry.web.common.forms import submit


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Why it is withdrawn"), max_length=2000)


def _subject(request: HttpRequest, subject_type: str, pk: int) -> attachments.Subject:
    if (subject := attachments.find_subject(user_of(request), subject_type, pk)) is None:
        raise Http404
    if not attachments.may_attach(user_of(request), subject):
        raise PermissionDenied
    return subject


def _page_of(subject_type: str, pk: int) -> str:
    return reverse(f"web:{subject_type}", args=[pk])


def _again(request: HttpRequest, form: forms.Form, title: Any, back: str) -> HttpResponse:
    """The form on a page of its own, with its errors and what was typed."""
    context = {"form": form, "title": title, "back": back}
    return render(request, "registry/reviews/attach.html", context)


@require_POST
def add_comment(request: HttpRequest, subject_type: str, pk: int) -> HttpResponse:
    subject, form = _subject(request, subject_type, pk), CommentForm(request.POST)
    back = f"{_page_of(subject_type, pk)}#comments"

    def save() -> str:
        attachments.add_comment(user_of(request), subject, form.cleaned_data["text"])
        return back

    return submit(request, form, save) or _again(request, form, _("Comments"), back)


@require_POST
def add_evidence(request: HttpRequest, subject_type: str, pk: int) -> HttpResponse:
    subject, form = _subject(request, subject_type, pk), EvidenceForm(request.POST, request.FILES)
    back = f"{_page_of(subject_type, pk)}#evidence-files"

    def save() -> str:
        file, description = form.cleaned_data["file"], form.cleaned_data["description"]
        attachments.add_evidence(user_of(request), subject, file, file.name, description)
        return back

    return submit(request, form, save) or _again(request, form, _("Evidence"), back)


def _evidence(request: HttpRequest, pk: int) -> Evidence:
    return get_object_or_404(visible(user_of(request), Evidence.objects.all()), pk=pk)


@require_POST
def withdraw_evidence(request: HttpRequest, pk: int) -> HttpResponse:
    file, form = _evidence(request, pk), WithdrawalForm(request.POST)
    _subject(request, file.subject_type, file.subject_id)
    back = f"{_page_of(file.subject_type, file.subject_id)}#evidence-files"

    def save() -> str:
        attachments.withdraw_evidence(user_of(request), file, **form.cleaned_data)
        return back

    return submit(request, form, save) or _again(request, form, file.name, back)


@require_safe
def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    file = _evidence(request, pk)
    try:
        return evidence_download(file)
    except Conflict as error:
        back = _page_of(file.subject_type, file.subject_id)
        context = {"title": file.name, "refusal": str(error), "back": back}
        return render(request, "registry/reviews/attach.html", context, status=409)
