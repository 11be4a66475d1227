"""The words of the audit log for actions and incidents. "My work" has the reminders."""

from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "action.created": _("Action raised"),
    "action.updated": _("Action changed"),
    "action.started": _("Action started"),
    "action.completed": _("Action completed"),
    "action.verified": _("Action verified"),
    "action.reopened": _("Action reopened"),
    "action.cancelled": _("Action cancelled"),
    "incident.recorded": _("Incident or near miss recorded"),
    "incident.amended": _("Incident or near miss amended"),
    "incident.withdrawn": _("Incident or near miss withdrawn"),
}
NEWS = {"incident.recorded": "web:incident", "action.verified": "web:action"}
