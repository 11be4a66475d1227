"""A hazard's document, now and in the past."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

import solver
from registry.api.base import Input, ListView, Query, RegisterView, require_match
from registry.api.errors import error_response
from registry.api.fields import reason_field
from registry.api.parsers import DOCUMENT_PARSERS, sources_of
from registry.api.schema import DOCUMENT_BODY, ETAG, IF_MATCH, ref
from registry.listing.fields import MomentField
from registry.models import Hazard, Revision
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, require, visible
from registry.services.core.documents import read_documents
from registry.services.core.hazards import replace_document
from registry.services.core.revisions import SaveResult
from solver import Document, DocumentError


class SavedSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="hazard.code")
    revision = serializers.IntegerField(source="hazard.revision_number")
    change = serializers.ChoiceField(["created", "revised", "unchanged"])


class SavedListSerializer(serializers.Serializer[Any]):
    stored = serializers.BooleanField(help_text="False for a dry run.")
    hazards = SavedSerializer(many=True)


def saved_list(saved: Sequence[SaveResult], *, stored: bool = True) -> Any:
    return SavedListSerializer({"stored": stored, "hazards": saved}).data


def document_etag(revision: Revision) -> str:
    return f'"{revision.number}-{revision.hash[:12]}"'


def one_document(request: Request, top: str | None) -> Document:
    documents = read_documents(sources_of(request), top=top)
    if len(documents) != 1:
        message = _("This holds {count} hazards ({codes}). Pick one with `top`, or use imports/.")
        codes = ", ".join(document.code for document in documents[:10])
        raise Invalid(message.format(count=len(documents), codes=codes))
    return documents[0]


class DocumentQuery(Query):
    revision = serializers.IntegerField(required=False)
    as_of = MomentField(required=False, help_text="ISO 8601; give an offset, or Z for UTC.")
    format = serializers.ChoiceField(["json", "open-psa"], default="json")


class ReplaceOptions(Input):
    reason = reason_field()
    top = serializers.CharField(required=False)
    update_shared = serializers.BooleanField(
        default=False, help_text="Change shared items, and so every hazard that uses them."
    )


class HazardDocument(RegisterView):
    queryset = Hazard.objects.select_related("site")
    parser_classes = DOCUMENT_PARSERS

    @extend_schema(
        summary="The document, now or in the past",
        parameters=[DocumentQuery, ETAG],
        responses={
            (200, "application/json"): ref("Document"),
            (200, "application/xml"): DOCUMENT_BODY["application/xml"],
        },
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        hazard = self.get_object()
        query = self.read_query(DocumentQuery)
        revision = _requested_revision(hazard, query)
        if query["format"] == "json":
            return _as_json(revision)
        try:
            xml = solver.to_open_psa([revision.document])
        except DocumentError as error:
            return error_response(422, "not_exportable", error.problems)
        return HttpResponse(xml, content_type="application/xml; charset=utf-8")

    @extend_schema(
        summary="Replace the document, as a new revision",
        request=DOCUMENT_BODY,
        parameters=[ReplaceOptions, IF_MATCH, ETAG],
        responses={200: OpenApiResponse(ref("Document"), "The document as stored.")},
    )
    def put(self, request: Request, code: str) -> Response:
        hazard = self.get_object()
        require(self.actor, Right.EDIT, hazard.site)
        require_match(request, document_etag(hazard.revision), hazard.revision_number)
        options = self.read_query(ReplaceOptions)
        document = one_document(request, options.pop("top", None))
        saved = replace_document(
            self.actor, hazard, document, expected_revision=hazard.revision_number, **options
        )
        return _as_json(saved[0].hazard.revision)


def _as_json(revision: Revision) -> Response:
    return Response(revision.data, headers={"ETag": document_etag(revision)})


def _requested_revision(hazard: Hazard, query: dict[str, Any]) -> Revision:
    if "as_of" in query and "revision" in query:
        raise Invalid(_("Give either revision or as_of."), "as_of")
    if "as_of" in query:
        if revision := hazard.revision_as_of(query["as_of"]):
            return revision
        raise NotFound(_("The hazard did not exist at that time."))
    return find_revision(hazard, query.get("revision", hazard.revision_number))


def find_revision(hazard: Hazard, number: int) -> Revision:
    if not 1 <= number <= hazard.revision_number:
        raise NotFound(_("Its revisions are 1 to {last}.").format(last=hazard.revision_number))
    return hazard.revisions.get(number=number)


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    author = serializers.CharField(source="author_name")

    class Meta:
        model = Revision
        fields = ("number", "author", "created_at", "reason", "hash")
        read_only_fields = fields


class HazardChildListView(ListView):
    """A list of rows that belong to the hazard in the path."""

    def get_queryset(self) -> QuerySet[Any]:
        rows: QuerySet[Any] = self.queryset  # type: ignore[assignment]
        if getattr(self, "swagger_fake_view", False):
            return rows
        if hazard := visible(self.actor, Hazard.objects.filter(**self.kwargs)).first():
            return rows.filter(hazard=hazard)
        raise NotFound


class HazardRevisions(HazardChildListView):
    """A hazard's revisions, newest first."""

    queryset = Revision.objects.defer("text").order_by("-number")
    serializer_class = RevisionSerializer
