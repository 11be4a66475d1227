"""How many expected events one piece of work may add at a site, by severity."""

import math
from collections.abc import Mapping

from django.utils.translation import gettext as _

from registry.matrix import Matrix
from registry.models import Site
from registry.services.base import audit
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from solver.errors import suggestion
from solver.quantities import significant

# The default budget, as a share of one year at the highest frequency that is not intolerable.
DEFAULT_SHARE = 0.1


def default_budget(matrix: Matrix) -> dict[str, float]:
    rows = [row for row in matrix.likelihoods if row.upper_limit]
    strictest = rows[-1].upper_limit if rows else 1.0
    budget = {}
    for column, severity in enumerate(matrix.severities):
        tolerated = (row.upper_limit for row in rows if row.classes[column] != "intolerable")
        budget[severity.code] = significant(DEFAULT_SHARE * (next(tolerated, strictest) or 1.0))
    return budget


def budget_of(site: Site, matrix: Matrix) -> dict[str, float]:
    return {code: site.risk_budget.get(code, one) for code, one in default_budget(matrix).items()}


def set_budget(actor: Actor, site: Site, limits: Mapping[str, float], *, reason: str = "") -> Site:
    """A severity level that is left out gets its default, which comes from the matrix."""
    with writing():
        site = Site.objects.get(pk=site.pk)
        require(actor, Right.CONFIGURE, site)
        levels = [level.code for level in site.current_matrix().matrix.severities]
        for code, limit in limits.items():
            if code not in levels:
                message = _("The matrix has no such severity level.") + suggestion(code, levels)
                raise Invalid(message, f"limits.{code}")
            if not (math.isfinite(limit) and limit > 0):
                raise Invalid(_("Must be a number above 0."), f"limits.{code}")
        if logged := audit.apply_changes(site, {"risk_budget": dict(limits)}, ["risk_budget"]):
            site.save(update_fields=["risk_budget"])
            audit.record(actor, "site.budget_set", site.code, site=site, reason=reason, **logged)
        return site
