"""The results of tests and inspections."""

from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.filters import MomentFilter
from registry.listing.page_filters import SearchBox
from registry.lists.targets import TargetFieldsSerializer, TargetFilter
from registry.models import Barrier, Equipment
from registry.models.live import ProofTest, ProofTestKind


class ProofTestSerializer(TargetFieldsSerializer, serializers.ModelSerializer[ProofTest]):
    impairment = serializers.IntegerField(
        source="impairment.pk", allow_null=True, help_text="The one that its failure opened."
    )
    created_by = serializers.CharField(source="created_by_name")

    class Meta:
        model = ProofTest
        fields = (
            *("id", "site", "equipment", "barrier", "hazard", "kind", "passed", "performed_at"),
            *("work_order", "notes", "impairment", "voided_at", "created_by", "created_at"),
        )
        read_only_fields = fields


class ProofTestFilter(TargetFilter):
    kind = filters.ChoiceFilter(choices=ProofTestKind.choices)
    passed = filters.BooleanFilter()
    work_order = filters.CharFilter()
    since = MomentFilter("performed_at", "gte")


def of_named_target(rows: Any, name: str, words: str) -> Any:
    of_tags = Q(equipment__in=Equipment.objects.search(words))
    return rows.filter(of_tags | Q(barrier__in=Barrier.objects.search(words)))


class ProofTestListing(Listing):
    name = "proof-tests"
    title = _("Proof tests")
    queryset = ProofTest.objects.select_related(
        "site", "equipment__site", "barrier__site", "barrier__hazard", "impairment"
    )
    serializer_class = ProofTestSerializer
    filterset_class = ProofTestFilter
    page_filters = {"search": SearchBox(method=of_named_target)}
