"""The audit log."""

from registry.api.base import ListView
from registry.api.documents import HazardChildListView
from registry.lists.audit import AuditEntrySerializer, AuditFilter, AuditListing
from registry.models import AuditEntry


class AuditList(ListView):
    """The audit log, newest first."""

    listing_class = AuditListing


class HazardHistory(HazardChildListView):
    """A hazard's audit entries, newest first."""

    queryset = AuditEntry.objects.select_related("site", "hazard")
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter
