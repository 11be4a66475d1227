"""Studies, and what is done to chosen rows of one."""

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import SiteField, text_field
from registry.api.writes import create_handler
from registry.lists.studies import StudyListing, StudySerializer
from registry.models.studies import StudyKind
from registry.services.base.errors import Invalid
from registry.services.studies import guide_words, queries, studies
from registry.services.worksheets.promotion import promote_rows


class _Details(base.Input):
    description = text_field()
    prefix = text_field("Starts the codes of its bow-ties.")


class NewStudy(_Details):
    name = serializers.CharField()
    kind = serializers.ChoiceField(StudyKind.choices)
    site = SiteField(required=False)


class StudyChanges(_Details):
    name = serializers.CharField(required=False)
    retired = serializers.BooleanField(required=False)


class ChosenRows(base.Input):
    rows = serializers.ListField(child=serializers.IntegerField(), help_text="Their ids.")


class RowsToPromote(ChosenRows):
    replace = serializers.BooleanField(
        default=False, help_text="Revise a bow-tie even if it holds work from elsewhere."
    )


class RowsToLink(ChosenRows):
    hazard = serializers.CharField(allow_null=True, help_text="A code; null takes the link away.")


class PromotedRows(serializers.Serializer[object]):
    hazard = serializers.CharField(source="hazard.code")
    change = serializers.CharField(help_text="created, revised or unchanged")
    rows = serializers.ListField(child=serializers.IntegerField())


class StudyPromotion(serializers.Serializer[object]):
    hazards = PromotedRows(many=True)


class GuideWordTable(serializers.Serializer[object]):
    guide_words = serializers.ListField(child=serializers.CharField())
    parameters = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))


class CriticalityThreshold(base.Input):
    threshold = serializers.IntegerField(allow_null=True, help_text="From -6 to 2.")


class _Studies(base.RegisterView):
    listing_class = StudyListing


class StudyList(_Studies, base.ListView):
    """HAZOP, what-if and FMEA studies."""

    post = create_handler(studies.create_study, NewStudy, StudySerializer, "Start one.")


class StudyDetail(_Studies):
    """A study. Its rows are at `study-rows/?study=ID`."""

    def get(self, request: Request, id: int) -> Response:
        return self.show_version(self.get_object())

    @extend_schema(request=StudyChanges)
    def patch(self, request: Request, id: int) -> Response:
        """Change or retire it. Needs `If-Match`."""
        study, changes = self.get_object(), self.read(StudyChanges, request.data)
        base.require_match(request, base.version_etag(study), study.version)
        studies.update_study(self.actor, study, expected_version=study.version, **changes)
        return self.show_version(self.get_object())


class Promote(_Studies):
    @extend_schema(request=RowsToPromote, responses=StudyPromotion)
    def post(self, request: Request, id: int) -> Response:
        """Make bow-ties of rows, one for each node and deviation."""
        study, data = self.get_object(), self.read(RowsToPromote, request.data)
        made = promote_rows(self.actor, study, data["rows"], replace=data["replace"])
        return Response(StudyPromotion({"hazards": made}).data)


class Link(_Studies):
    @extend_schema(request=RowsToLink, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """Say that a bow-tie in the register covers rows."""
        study, data = self.get_object(), self.read(RowsToLink, request.data)
        hazard = study.site.hazards.filter(code=data["hazard"]).first()
        if data["hazard"] and not hazard:
            raise Invalid(_("No hazard in service at this site has that code."), "hazard")
        studies.link_rows(self.actor, study, data["rows"], hazard)
        return Response(status=204)


class KeepEdits(_Studies):
    @extend_schema(request=ChosenRows, responses={204: None})
    def post(self, request: Request, id: int) -> Response:
        """Keep rows as they are, where their file has come to say otherwise."""
        study = self.get_object()
        studies.keep_edits(self.actor, study, self.read(ChosenRows, request.data)["rows"])
        return Response(status=204)


class GuideWords(base.RegisterView):
    serializer_class = GuideWordTable

    def get(self, request: Request) -> Response:
        """The HAZOP guide words, and those that are offered for each parameter."""
        words, parameters = guide_words.guide_words(), guide_words.by_parameter()
        return self.show({"guide_words": words, "parameters": parameters})


class Criticality(base.RegisterView):
    """The FMECA criticality index from which measures are due at a site."""

    serializer_class = CriticalityThreshold

    def get(self, request: Request, site: str) -> Response:
        return self.show({"threshold": queries.threshold_of(self.get_site())})

    def put(self, request: Request, site: str) -> Response:
        row = self.get_site()
        studies.set_threshold(self.actor, row, **self.read(CriticalityThreshold, request.data))
        return self.get(request, site)
