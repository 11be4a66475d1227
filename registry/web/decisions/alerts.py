"""The words of the audit log for decisions."""

from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "measure.proposed": _("Measure proposed"),
    "measure.updated": _("Measure changed"),
    "measure.adopted": _("Measure adopted"),
    "measure.rejected": _("Measure rejected"),
    "measure.reconsidered": _("Measure to be reconsidered"),
    "scales.changed": _("Scales for measures changed"),
    "barrier.owner_changed": _("Barrier's owner changed"),
}
NEWS = {"measure.adopted": "web:measure"}
