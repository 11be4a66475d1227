"""Tags of the import wizard, and the card that says where a hazard came from."""

from typing import Any

from django import template

from registry.models import Hazard
from registry.services.worksheets.origins import origin_of

register = template.Library()


@register.inclusion_tag("registry/worksheets/origin.html")
def worksheet_origin(hazard: Hazard) -> dict[str, Any]:
    origin, items = origin_of(hazard) or (None, [])
    return {"hazard": hazard, "origin": origin, "items": items}


@register.simple_tag(takes_context=True)
def list_page(context: template.RequestContext, name: str, number: int) -> str:
    """This page's address with another page of one of its lists."""
    query = context.request.GET.copy()
    query[name] = str(number)
    return f"?{query.urlencode()}#{name}"
