"""The filters that lists are declared with."""

from typing import Any

from django import forms
from django.db.models import F, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError

from registry.listing.fields import MomentField
from registry.text import tag_key


@extend_schema_field(int)
class IdFilter(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None, **options: Any) -> None:
        super().__init__(field_name, min_value=0, max_value=2**63 - 1, **options)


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


class SiteFilterSet(filters.FilterSet):
    site = filters.CharFilter("site__code")


def search(rows: Any, name: str, words: str) -> Any:
    return rows.search(words)


def unchanged(rows: Any, name: str, value: str) -> Any:
    """For a parameter that another filter or the ordering reads."""
    return rows


class SearchFilterSet(SiteFilterSet):
    search = filters.CharFilter(method=search, label="Words, regardless of case and accents.")
