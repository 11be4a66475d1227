"""Comments and evidence files."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import text_field
from registry.api.writes import change_handler
from registry.listing.fields import code_of
from registry.listing.filters import IdFilter, SiteFilterSet
from registry.models.reviews import Comment, Evidence, SubjectType
from registry.presenters.evidence import evidence_download
from registry.services.base.errors import Invalid
from registry.services.reviews import attachments

_ATTACHED = ("id", "site", "subject_type", "subject_id", "author", "created_at")


class CommentSerializer(serializers.ModelSerializer[Comment]):
    site = code_of()
    author = serializers.CharField(source="author_name")

    class Meta:
        model = Comment
        fields = (*_ATTACHED, "text")


class EvidenceFileSerializer(serializers.ModelSerializer[Evidence]):
    site = code_of()
    author = serializers.CharField(source="author_name")
    sha256 = serializers.CharField()

    class Meta:
        model = Evidence
        fields = (
            *_ATTACHED,
            *("name", "description", "size", "sha256", "withdrawn_at", "withdrawn_reason"),
        )


class _NewAttachment(base.Input):
    subject_type = serializers.ChoiceField(SubjectType.choices)
    subject_id = serializers.IntegerField(min_value=1, max_value=2**63 - 1)


class NewComment(_NewAttachment):
    text = serializers.CharField()


class NewEvidenceFile(_NewAttachment):
    file = serializers.FileField()
    description = text_field()


class EvidenceWithdrawal(base.Input):
    reason = serializers.CharField()


class AttachmentFilter(SiteFilterSet):
    subject_type = filters.ChoiceFilter(choices=SubjectType.choices)
    subject_id = IdFilter("subject_id")


class _Attachments(base.ListView):
    filterset_class = AttachmentFilter

    def subject_in(self, data: dict[str, Any]) -> attachments.Attachable:
        subject = attachments.find_subject(self.actor, data["subject_type"], data["subject_id"])
        if subject is None:
            raise Invalid(_("There is nothing of that type with this id."), "subject_id")
        return subject


class CommentList(_Attachments):
    """Comments, the oldest first."""

    queryset = Comment.objects.select_related("site")
    serializer_class = CommentSerializer

    @extend_schema(request=NewComment, responses={201: CommentSerializer})
    def post(self, request: Request) -> Response:
        """Comment on a review, barrier, action or incident."""
        data = self.read(NewComment, request.data)
        comment = attachments.add_comment(self.actor, self.subject_in(data), data["text"])
        return self.show(comment, 201)


class _Files(base.RegisterView):
    queryset = Evidence.objects.select_related("site")
    serializer_class = EvidenceFileSerializer


class EvidenceList(_Files, _Attachments):
    """Evidence files, the oldest first."""

    parser_classes = (MultiPartParser,)

    @extend_schema(request=NewEvidenceFile, responses={201: EvidenceFileSerializer})
    def post(self, request: Request) -> Response:
        """Attach a file to a review, barrier, action or incident."""
        if len(request.FILES.getlist("file")) > 1:
            raise Invalid(_("Send one file at a time."), "file")
        data = self.read(NewEvidenceFile, request.data)
        subject, file = self.subject_in(data), data["file"]
        description = data.get("description", "")
        evidence = attachments.add_evidence(self.actor, subject, file, file.name, description)
        return self.show(evidence, 201)


class EvidenceDetail(_Files, base.DetailView):
    """The facts of an evidence file."""


class EvidenceDownload(_Files):
    """The file itself."""

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: int) -> HttpResponse:
        return evidence_download(self.get_object())


class EvidenceWithdraw(_Files):
    """Withdraw a file that was attached in error."""

    post = change_handler(attachments.withdraw_evidence, EvidenceWithdrawal)
