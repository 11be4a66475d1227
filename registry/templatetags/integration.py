"""Template helpers for feeds and webhooks."""

from typing import Any

from django import template

from registry.models import Site
from registry.models.integration import Health
from registry.services.integration.addresses import origin_of
from registry.services.integration.faults import in_words

register = template.Library()
register.filter("fault", in_words)
register.filter("origin", origin_of)


@register.inclusion_tag("registry/integration/parts/stale.html")
def stale_feeds(site: Site) -> dict[str, Any]:
    """A warning for pages that show the site's current risk."""
    sources = site.sources.filter(enabled=True).defer("profile_text")
    return {"sources": [s for s in sources if s.health == Health.STALE], "zone": site.time_zone}
