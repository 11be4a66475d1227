"""Fields that name other rows."""

from typing import Any

from django.db.models import Model, QuerySet
from rest_framework import serializers

from registry.models import Hazard
from registry.models.explore import SavedScenario
from registry.services.base import permissions


class HazardCode(serializers.SlugRelatedField[Hazard]):
    """A hazard's code. One that the user cannot see does not exist."""

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="code", queryset=Hazard.objects.none(), **options)

    def get_queryset(self) -> QuerySet[Hazard]:
        return permissions.visible(self.context["request"].user, Hazard.objects.all())

    def to_internal_value(self, data: Any) -> Hazard:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class RowId(serializers.PrimaryKeyRelatedField[Any]):
    """The id of a row that the user can see, or null."""

    def __init__(self, model: type[Model]) -> None:
        number = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
        self._rows = rows = model._default_manager.all()
        super().__init__(queryset=rows.none(), pk_field=number, required=False, allow_null=True)

    def get_queryset(self) -> QuerySet[Any]:
        sites = permissions.sites_for(self.context["request"].user)
        path = "hazard__site__in" if self._rows.model is SavedScenario else "site__in"
        return self._rows.filter(**{path: sites})


def text(**options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, **options)
