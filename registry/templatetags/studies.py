"""Links to the rows of studies, and the card that lists those behind a hazard."""

from typing import Any

from django import template

from registry.formatting.numbers import signed
from registry.models import Hazard
from registry.presenters.study_rows import row_url
from registry.services.studies.queries import classed_rows

register = template.Library()
register.filter(row_url)
register.filter(signed)
_MAX_ROWS = 200


@register.inclusion_tag("registry/studies/of_hazard.html")
def study_rows(hazard: Hazard) -> dict[str, Any]:
    if not (total := hazard.study_rows.filter(removed=False).count()):
        return {}
    rows = classed_rows([hazard.site]).filter(hazard=hazard)[:_MAX_ROWS]
    matrix = hazard.site.current_matrix().matrix
    return {"lines": [(row, matrix) for row in rows], "cut": total > _MAX_ROWS}
