"""How a request names the equipment or barrier that it is about."""

from typing import Any

from registry.api import base
from registry.api.fields import SiteField, text_field
from registry.models.live.targets import Target
from registry.services.live.targets import find_target

TARGET_KEYS = ("equipment", "barrier", "hazard", "site")


class TargetInput(base.Input):
    equipment = text_field(allow_null=True, help_text="A tag. Give this or `barrier`.")
    barrier = text_field(allow_null=True, help_text="A barrier's code.")
    hazard = text_field(allow_null=True, help_text="The code of a hazard that has the barrier.")
    site = SiteField(required=False, help_text="Only if several sites have the tag.")


def read_with_target(
    view: base.RegisterView, shape: type[TargetInput]
) -> tuple[Target, dict[str, Any]]:
    """Read twice, since the target's site gives the times their zone."""
    data = view.read(shape, view.request.data)
    target = find_target(view.actor, **{k: data[k] for k in TARGET_KEYS if data.get(k)})
    data = view.read_in_site_zone(target.site, shape, view.request.data)
    return target, {key: value for key, value in data.items() if key not in TARGET_KEYS}
