"""The audit log."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.listing.paging import Pages
from registry.models import Site
from registry.presenters.audit_changes import MOST_CHANGES, changes_of
from registry.presenters.audit_titles import TITLES, title_of
from registry.services.base.permissions import Right, sites_for, visible_audit_entries
from registry.web.common.access import user_of
from registry.web.common.fields import choice_of
from registry.web.exports.lists import offered
from registry.web.hazards.tables import Capped

PAGE_SIZE = 50


def _day_field(label: object) -> forms.DateField:
    return forms.DateField(
        label=label,  # type: ignore[arg-type]
        required=False,
        widget=forms.DateInput({"type": "date"}),
        validators=[MinValueValidator(date(1970, 1, 1)), MaxValueValidator(date(9000, 1, 1))],
    )


def _actions() -> list[tuple[str, object]]:
    return [("", _("All")), *sorted(TITLES.items(), key=lambda pair: str(pair[1]))]


class AuditFilter(forms.Form):
    search = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=500,
        widget=forms.SearchInput({"placeholder": _("User, code or reason")}),
    )
    site = forms.ModelChoiceField(
        Site.objects.none(), label=_("Site"), empty_label=_("All"), required=False
    )
    action = forms.ChoiceField(label=_("Action"), required=False, choices=_actions)
    since = _day_field(_("From"))
    until = _day_field(_("To"))

    def __init__(self, query: QueryDict, sites: list[Site]) -> None:
        super().__init__(query)
        choice_of(self, "site").queryset = Site.objects.filter(pk__in=[site.pk for site in sites])
        if len(sites) == 1:
            del self.fields["site"]


@require_safe
def audit_log(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not (sites := list(sites_for(user, Right.AUDIT).order_by("-is_default", "code"))):
        raise PermissionDenied
    form = AuditFilter(request.GET, sites)
    entries = visible_audit_entries(user)
    if not form.is_valid():
        entries = entries.none()
    chosen = form.cleaned_data
    # One zone for the whole list, so that its times are in order and match the days chosen.
    zone = (chosen.get("site") or sites[0]).time_zone
    wanted = {"site": chosen.get("site"), "action": chosen.get("action")}
    for name, lookup, hour in (("since", "at__gte", time.min), ("until", "at__lte", time.max)):
        wanted[lookup] = chosen.get(name) and datetime.combine(chosen[name], hour, ZoneInfo(zone))
    found = entries.search(chosen.get("search", ""))  # type: ignore[attr-defined]
    found = found.filter(**{lookup: value for lookup, value in wanted.items() if value})
    pages = Pages(found.select_related("hazard", "site"), PAGE_SIZE)
    page = offered(request, pages.get_page(request.GET.get("page")), "api:audit")
    rows = []
    for entry in page:
        changes = changes_of(entry)
        rows.append((entry, title_of(entry.action), Capped(changes[:MOST_CHANGES], len(changes))))
    context = {"form": form, "page": page, "rows": rows, "zone": zone, "many_sites": len(sites) > 1}
    return render(request, "registry/settings/audit.html", context)
