"""Filters, search and ordering of the lists."""

from typing import Any

from django import forms
from django.db.models import F, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError

from registry.api.base import MomentField
from registry.models import (
    HazardStatus,
    ItemKind,
    JobStatus,
    RiskClass,
    SolveStatus,
    State,
)
from registry.services.core.queries import filter_hazards
from registry.text import tag_key


@extend_schema_field(int)
class IdFilter(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None) -> None:
        super().__init__(field_name, min_value=0, max_value=2**63 - 1)


class _MomentFormField(forms.Field):
    def to_python(self, value: Any) -> Any:
        try:
            return MomentField().run_validation(value) if value else None
        except ValidationError as error:
            raise forms.ValidationError(list(error.detail)) from None


@extend_schema_field(OpenApiTypes.DATETIME)
class MomentFilter(filters.Filter):
    field_class = _MomentFormField


class TagFilter(filters.CharFilter):
    def filter(self, rows: QuerySet[Any], value: str) -> Any:
        return super().filter(rows, tag_key(value))


class Ordering(filters.OrderingFilter):
    """Unknown values come last on both databases, and ties keep one order from page to page."""

    def __init__(self, *same: str, **renamed: str) -> None:
        fields = {name: name for name in same} | {field: name for name, field in renamed.items()}
        super().__init__(fields=fields)

    def filter(self, rows: QuerySet[Any], value: list[str] | None) -> QuerySet[Any]:
        keys = [self.get_ordering_value(name) for name in value or () if name]
        if keys == [f"-{rows.model._meta.pk.name}"]:
            # PostgreSQL would not read the index backwards for NULLS LAST.
            return rows.order_by("-pk")
        order = [
            F(key[1:]).desc(nulls_last=True) if key[0] == "-" else F(key).asc(nulls_last=True)
            for key in keys
        ]
        return rows.order_by(*order, "pk") if order else rows


class AtSite(filters.FilterSet):
    site = filters.CharFilter("site__code")


class Searched(AtSite):
    search = filters.CharFilter(method="find", label="Words, regardless of case and accents.")

    def find(self, rows: Any, name: str, value: str) -> Any:
        return rows.search(value)


class HazardFilter(Searched):
    area = IdFilter()
    owner = filters.CharFilter("owner__username")
    status = filters.ChoiceFilter(choices=HazardStatus.choices)
    solve_status = filters.ChoiceFilter(choices=SolveStatus.choices)
    equipment = TagFilter("equipment_uses__equipment__key", distinct=True)
    barrier = filters.CharFilter("barrier_uses__barrier__code")
    state = filters.ChoiceFilter(
        choices=State.choices,
        method="later",
        label="The state that risk_class, likelihood and severity ask about; current by default.",
    )
    risk_class = filters.ChoiceFilter(choices=RiskClass.choices, method="later")
    likelihood = filters.CharFilter(method="later", label="A row of the matrix.")
    severity = filters.CharFilter(method="later", label="A column of the matrix.")
    category = filters.CharFilter(method="later", label="Of the severity; the worst by default.")
    ordering = Ordering(
        "code", "name", "status", "top_frequency", "created_at", "updated_at", risk="risk_rank"
    )

    def later(self, rows: Any, name: str, value: str) -> Any:
        return rows

    def filter_queryset(self, queryset: Any) -> Any:
        given = self.form.cleaned_data
        together = ("state", "risk_class", "likelihood", "severity", "category")
        rows = super().filter_queryset(queryset)
        return filter_hazards(rows, **{key: given[key] for key in together if given[key]})


class AreaFilter(Searched):
    retired = filters.BooleanFilter()
    ordering = Ordering("id", name="search_text")


class EquipmentFilter(Searched):
    tag = TagFilter("key")
    area = IdFilter()
    retired = filters.BooleanFilter()
    hazard = filters.CharFilter("uses__hazard__code", distinct=True)
    ordering = Ordering("id", "name", tag="key")


class BarrierFilter(Searched):
    code = filters.CharFilter()
    type = filters.CharFilter()
    shared = filters.BooleanFilter("hazard", lookup_expr="isnull")
    retired = filters.BooleanFilter()
    hazard = filters.CharFilter("uses__hazard__code")
    equipment = TagFilter("equipment__key")
    ordering = Ordering("id", "code", "name", "type")


class SharedItemFilter(Searched):
    kind = filters.ChoiceFilter(choices=ItemKind.choices)
    hazard = filters.CharFilter("hazards__code")
    ordering = Ordering("code", "name", "kind", "updated_at")


class JobFilter(AtSite):
    kind = filters.CharFilter()
    status = filters.ChoiceFilter(choices=JobStatus.choices)
    hazard = filters.CharFilter("hazard__code")
    ordering = Ordering("id", "created_at", "finished_at")


class AuditFilter(Searched):
    action = filters.CharFilter()
    actor = filters.CharFilter("actor_name")
    object_type = filters.CharFilter()
    object_id = filters.CharFilter()
    hazard = filters.CharFilter("hazard__code")
    request_id = filters.CharFilter()
    since = MomentFilter("at", lookup_expr="gte")
    until = MomentFilter("at", lookup_expr="lte")
    ordering = Ordering("sequence")
