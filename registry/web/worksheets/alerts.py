"""What the shared pages say of imports."""

from django.utils.translation import gettext_lazy as _

ACTIONS = {
    "worksheet.imported": _("Worksheets imported"),
    "worksheet_mapping.saved": _("Worksheet mapping saved"),
    "worksheet_mapping.deleted": _("Worksheet mapping deleted"),
}
NEWS = {"worksheet.imported": "web:worksheet-review"}
