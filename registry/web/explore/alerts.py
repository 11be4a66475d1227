"""The audit actions of scenarios and restores, in words."""

from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "hazard.restored": _("Earlier revision restored"),
    "scenario.saved": _("Scenario saved"),
    "scenario.updated": _("Scenario changed"),
    "scenario.retired": _("Scenario retired"),
    "scenario.promoted": _("Scenario promoted to a revision"),
}
