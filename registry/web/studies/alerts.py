"""What studies give to the home page and the audit log."""

from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "study.created": _("Study started"),
    "study.updated": _("Study changed"),
    "study.imported": _("Study imported"),
    "study_row.added": _("Study row added"),
    "study_row.updated": _("Study row changed"),
    "study_row.removed": _("Study row removed"),
    "study_row.linked": _("Study row's bow-tie changed"),
    "study_row.kept": _("Study row kept as edited"),
    "criticality_threshold.changed": _("Criticality threshold changed"),
}
