"""Plant totals."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from registry.api import base
from registry.api.fields import AreaField, SiteField
from registry.api.risk import StateQuery
from registry.decisions.totals import Caveat
from registry.listing.fields import figure
from registry.models import Hazard
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Right, choose_site
from registry.services.decisions.totals import plant_totals


class PlantTotalSerializer(serializers.Serializer[Any]):
    """A yearly sum over outcomes."""

    value = figure("Null unless it is the whole sum, exactly.")
    lower = figure("The sum of what could be counted; null if nothing could.", source="counted")
    upper = figure("The most that it can be; null unless `complete`.", source="at_most")
    complete = serializers.BooleanField()
    outcomes = serializers.IntegerField(help_text="How many were counted.")
    caveats = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text=f"Codes of hazards, under any of: {', '.join(Caveat.values)}.",
    )


class PlantSumsSerializer(serializers.Serializer[Any]):
    frequency = PlantTotalSerializer()
    by_severity = serializers.DictField(child=PlantTotalSerializer())
    expected_loss = PlantTotalSerializer()
    potential_loss_of_life = PlantTotalSerializer()


class AreaSumsSerializer(serializers.Serializer[Any]):
    area = serializers.IntegerField(source="area.pk", allow_null=True)
    name = serializers.CharField(source="area.name", allow_null=True)
    sums = PlantSumsSerializer()


class CategorySumsSerializer(serializers.Serializer[Any]):
    category = serializers.CharField(source="category.code")
    frequency = PlantTotalSerializer()
    by_severity = serializers.DictField(child=PlantTotalSerializer())


class FnPointSerializer(serializers.Serializer[Any]):
    """The yearly frequency of so many deaths or more, with the caveats of the loss of life."""

    deaths = serializers.FloatField()
    lower = serializers.FloatField()
    upper = serializers.FloatField(help_text="By the upper bounds of what could be counted.")


class PlantTotalsSerializer(serializers.Serializer[Any]):
    site = serializers.CharField(source="site.code")
    state = serializers.CharField()
    hazards = serializers.IntegerField()
    pending = serializers.BooleanField(help_text="Some hazards are being solved: ask again.")
    overall = PlantSumsSerializer()
    by_area = AreaSumsSerializer(many=True)
    by_category = CategorySumsSerializer(many=True)
    fn_curve = FnPointSerializer(many=True)


class TotalsQuery(StateQuery):
    site = SiteField(required=False)
    area = AreaField()


class PlantTotalsView(base.RegisterView):
    """A site's frequencies by severity, area and category; its expected losses; its F-N curve."""

    queryset = Hazard.objects.all()
    serializer_class = PlantTotalsSerializer

    @extend_schema(parameters=[TotalsQuery], operation_id="totals_retrieve")
    def get(self, request: Request) -> Response:
        data = self.read_query(TotalsQuery)
        area = data.get("area")
        site = choose_site(self.actor, Right.VIEW, data.get("site") or (area and area.site))
        if area and area.site != site:
            raise Invalid(_("It belongs to another site."), "area")
        return self.show(plant_totals(site, data["state"], area=area))
