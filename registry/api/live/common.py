"""How the routes of live risk name a target and read a time."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone
from rest_framework import serializers

from registry.api import base
from registry.listing.fields import MomentField
from registry.models import Site
from registry.models.live.targets import Target
from registry.services.live.targets import find_target

TARGET_KEYS = ("equipment", "barrier", "hazard", "site")


def moment(help_text: str = "", **options: Any) -> MomentField:
    text = f"{help_text} Without an offset, in the site's time zone.".strip()
    return MomentField(help_text=text, **{"required": False} | options)


def text(**options: Any) -> serializers.CharField:
    return serializers.CharField(**{"required": False, "allow_blank": True} | options)


class NamesTarget(base.Input):
    equipment = text(allow_null=True, help_text="A tag. Give this or `barrier`.")
    barrier = text(allow_null=True, help_text="A barrier's code.")
    hazard = text(allow_null=True, help_text="The code of a hazard that has the barrier.")
    site = base.SiteField(required=False, help_text="Only if several sites have the tag.")


class LiveView(base.RegisterView):
    def read_at(
        self, site: Site, shape: type[serializers.Serializer[Any]], data: Any
    ) -> dict[str, Any]:
        with timezone.override(ZoneInfo(site.time_zone)):
            given = self.read(shape, data)
        utc = ZoneInfo("UTC")
        return {k: v.astimezone(utc) if isinstance(v, datetime) else v for k, v in given.items()}

    def read_with_target(self, shape: type[NamesTarget]) -> tuple[Target, dict[str, Any]]:
        """Read twice, since the target's site gives the times their zone."""
        given = self.read(shape, self.request.data)
        target = find_target(self.actor, **{k: given[k] for k in TARGET_KEYS if given.get(k)})
        given = self.read_at(target.site, shape, self.request.data)
        return target, {key: value for key, value in given.items() if key not in TARGET_KEYS}
