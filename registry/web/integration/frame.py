"""What the integration pages have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from registry.listing.base import Listing
from registry.models.integration import Message, MessageStatus
from registry.services.base.errors import Forbidden, ServiceError
from registry.services.base.permissions import Right, sites_for, visible
from registry.services.integration import intake
from registry.web.common.access import user_of
from registry.web.common.fields import SiteField, set_choices
from registry.web.common.lists import error_or_download, list_context
from registry.web.common.navigation import Link


def render_page(
    request: HttpRequest, template: str, tab: str, listing: Listing | None = None, **context: Any
) -> HttpResponse:
    if listing:
        if instead := error_or_download(listing):
            return instead
        context |= list_context(listing)
    user = user_of(request)
    administers = sites_for(user, Right.ADMINISTER).exists()
    waiting = visible(user, Message.objects.filter(status=MessageStatus.INBOX)).count()
    labels = {"integrations": _("Sources"), "inbox": _("Inbox"), "aliases": _("Aliases")}
    if administers:
        labels |= {"webhooks": _("Webhooks"), "allowed-hosts": _("Allowed hosts")}
    context["tabs"] = [
        Link(label, reverse(f"web:{name}"), name == tab, waiting * (name == "inbox"))
        for name, label in labels.items()
    ]
    context |= {"administers": administers, "many_sites": sites_for(user).count() > 1}
    return render(request, f"registry/integration/{template}.html", context)


def run_action(request: HttpRequest, action: Callable[[], str], back: str) -> HttpResponse:
    """Run a button's action, show its message or its error, and redirect."""
    try:
        messages.success(request, action())
    except Forbidden as error:
        raise PermissionDenied from error
    except ServiceError as error:
        messages.error(request, str(error))
    return redirect(back)


def receipts_summary(receipts: Sequence[intake.Receipt]) -> str:
    return _(
        "Accepted: {accepted}. Known already: {duplicate}. In the inbox: {inbox}. "
        "Ignored: {ignored}."
    ).format(**intake.count(receipts))


class SiteChoiceForm(forms.Form):
    """Asks for the site only of someone who has the right at several."""

    site = SiteField()

    def __init__(self, request: HttpRequest, right: Right) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        sites = sites_for(user_of(request), right).order_by("-is_default", "code")
        self.sites = list(sites)
        set_choices(self, site=sites)
        if len(self.sites) < 2:
            del self.fields["site"]

    def get_values(self) -> dict[str, Any]:
        return {"site": self.sites[0]} | self.cleaned_data
