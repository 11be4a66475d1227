"""The audit log."""

from typing import Any

from django.core.exceptions import PermissionDenied

from registry.listing.base import Listing
from registry.lists.audit import AuditListing
from registry.presenters.audit_changes import MAX_CHANGES, changes_of
from registry.presenters.audit_titles import title_of
from registry.web.common.capped import Capped
from registry.web.common.lists import ListView


class AuditLogView(ListView):
    listing_class = AuditListing
    template_name = "registry/settings/audit.html"

    def get_listing(self) -> Listing:
        if not (listing := super().get_listing()).sites:
            raise PermissionDenied
        return listing

    def get_context(self, listing: AuditListing) -> dict[str, Any]:
        rows = []
        for entry in listing.page:
            changes = changes_of(entry)
            rows.append(
                (entry, title_of(entry.action), Capped(changes[:MAX_CHANGES], len(changes)))
            )
        return {"rows": rows, "zone": listing.zone}
