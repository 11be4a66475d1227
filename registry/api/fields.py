"""Input fields that several routes take. A row that the user cannot see does not exist."""

from typing import Any

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers

from registry.listing.fields import MomentField
from registry.models import Area, Hazard, Site, User
from registry.models.explore import SavedScenario
from registry.services.base import permissions


def text_field(help_text: str | None = None, **options: Any) -> serializers.CharField:
    """Optional, and may be empty."""
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text, **options)


def reason_field() -> serializers.CharField:
    return text_field("For the audit log.")


def moment_field(help_text: str = "", **options: Any) -> MomentField:
    text = f"{help_text} Without an offset, in the site's time zone.".strip()
    return MomentField(help_text=text, **{"required": False} | options)


class _CodeField(serializers.SlugRelatedField[Any]):
    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="code", **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class SiteField(_CodeField):
    def __init__(self, **options: Any) -> None:
        super().__init__(queryset=Site.objects.none(), **options)

    def get_queryset(self) -> QuerySet[Site]:
        return permissions.sites_for(self.context["request"].user)


class HazardField(_CodeField):
    def __init__(self, **options: Any) -> None:
        super().__init__(queryset=Hazard.objects.none(), **options)

    def get_queryset(self) -> QuerySet[Hazard]:
        return permissions.visible(self.context["request"].user, Hazard.objects.all())


class AreaField(serializers.PrimaryKeyRelatedField[Area]):
    def __init__(self, **options: Any) -> None:
        options = {"required": False, "allow_null": True} | options
        super().__init__(
            queryset=Area.objects.none(), pk_field=serializers.IntegerField(), **options
        )

    def get_queryset(self) -> QuerySet[Area]:
        return permissions.visible(self.context["request"].user, Area.objects.all())


class IdField(serializers.PrimaryKeyRelatedField[Any]):
    """The id of a row that the user can see, or null."""

    def __init__(self, model: type[Model]) -> None:
        number = serializers.IntegerField(min_value=0, max_value=2**63 - 1)
        self._rows = rows = model._default_manager.all()
        super().__init__(queryset=rows.none(), pk_field=number, required=False, allow_null=True)

    def get_queryset(self) -> QuerySet[Any]:
        sites = permissions.sites_for(self.context["request"].user)
        path = "hazard__site__in" if self._rows.model is SavedScenario else "site__in"
        return self._rows.filter(**{path: sites})


class OwnerField(serializers.CharField):
    """A user's name. The message is the service's, so that it tells nothing of other sites."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"required": False, "allow_null": True} | options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if (name := super().run_validation(data)) is None:
            return None
        if user := User.objects.filter(username=name).first():
            return user
        raise serializers.ValidationError(
            _("The owner must be an active user with a role at the site.")
        )
