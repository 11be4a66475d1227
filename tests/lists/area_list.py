"""A whole new list with its routes, as the page on development describes it."""

from django.urls import include, path
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.api import base as api
from registry.listing.base import Column, Listing
from registry.listing.fields import code_of
from registry.listing.filters import Ordering, SearchFilterSet
from registry.listing.page_filters import SITE, SearchBox
from registry.models import Area
from registry.web.common.lists import ListView


class UnitSerializer(serializers.ModelSerializer):
    site = code_of()

    class Meta:
        model = Area
        fields = ("site", "name", "retired")


class UnitFilter(SearchFilterSet):
    retired = filters.BooleanFilter()
    ordering = Ordering("name")


class UnitListing(Listing):
    name = "units"
    title = "Units"
    empty_text = "There are no units yet"
    queryset = Area.objects.select_related("site").order_by("id")
    serializer_class = UnitSerializer
    filterset_class = UnitFilter
    page_filters = {"search": SearchBox(), "site": SITE, "ordering": None}
    columns = (
        Column("Unit", "name", sort="name"),
        Column("Site", "site.name"),
        Column("Hazards", "hazards.count", number=True),
    )


urlpatterns = [
    path("units/", ListView.as_view(listing_class=UnitListing)),
    path("api/v1/units/", api.ListView.as_view(listing_class=UnitListing), name="units"),
    path("", include("bowtie.urls")),
]
