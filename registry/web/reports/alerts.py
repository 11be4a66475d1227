from django.utils.translation import gettext_lazy as _

ACTIONS = {"report.made": _("Report made")}
