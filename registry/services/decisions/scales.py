"""A site's scales for judging measures."""

from typing import Any

from registry.decisions.scales import Scales, default_scales
from registry.models import Site
from registry.models.decisions import SiteScales
from registry.services.base import audit
from registry.services.base.changes import check_version
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import as_invalid


def scales_row(site: Site) -> SiteScales:
    stored = SiteScales.objects.filter(site=site).first()
    return stored or SiteScales(site=site, definition=default_scales().model_dump(mode="json"))


def scales_of(site: Site) -> Scales:
    return Scales.model_validate(scales_row(site).definition)


def set_scales(
    actor: Actor,
    site: Site,
    definition: Any,
    *,
    reason: str = "",
    expected_version: int | None = None,
) -> SiteScales:
    """They apply to every measure at once. A measure whose level was removed has no score."""
    with writing():
        require(actor, Right.CONFIGURE, site)
        row = scales_row(site)
        check_version(expected_version, row.version)
        with as_invalid():
            after = Scales.model_validate(definition).model_dump(mode="json")
        if (before := row.definition) != after:
            row.definition, row.version = after, row.version + 1
            row.save()
            logged: dict[str, Any] = {"before": before, "after": after, "reason": reason}
            audit.record(actor, "scales.changed", site.code, site=site, **logged)
        return row
