"""The pages of impairments."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from registry.listing.links import changed_url
from registry.lists.impairments import ImpairmentListing
from registry.models import AuditEntry, Site
from registry.models.live import Impairment, ImpairmentStatus
from registry.models.live.targets import target_reference
from registry.presenters.audit_titles import title_of
from registry.services.base.permissions import Right, can, sites_for, visible
from registry.services.core.queries import matrices_of
from registry.services.live import impairments as service
from registry.services.live import status
from registry.services.live.targets import hazards_with
from registry.web.common.access import user_of
from registry.web.common.forms import form_page, posted, submit
from registry.web.common.lists import ListView
from registry.web.common.navigation import Link
from registry.web.common.polling import Live, plant_live
from registry.web.hazards.tables import MOST_ROWS, Capped
from registry.web.live import forms as live_forms
from registry.web.live.forms import site_time
from registry.web.settings.sites import chosen_site


class ImpairmentListView(ListView):
    listing_class = ImpairmentListing
    template_name = "registry/live/impairments.html"

    def get_live(self, listing: ImpairmentListing) -> Live:
        if listing.tab not in ImpairmentStatus.values:
            raise BadRequest("Unknown status.")
        rows = Impairment.objects.filter(site__in=listing.sites)
        self.waiting, self.overrun = len(status.awaiting_decision(rows)), rows.overrun().count()
        return plant_live(listing.sites, (self.waiting, self.overrun, rows.planned().count()))

    def get_context(self, listing: ImpairmentListing) -> dict[str, Any]:
        found = listing.filtered()
        return {
            "tabs": [
                Link(
                    label,
                    changed_url(self.request, status=value),
                    value == listing.tab,
                    found.with_status(value).count() if value in ("active", "planned") else 0,
                )
                for value, label in sorted(ImpairmentStatus.choices, key=lambda c: c[0] != "active")
            ],
            "shown": listing.tab,
            "waiting": self.waiting,
            "overrun": self.overrun,
            "matrices": matrices_of(listing.sites),
            "may_report": sites_for(listing.actor, Right.REPORT).exists(),
        }


def _find(request: HttpRequest, pk: int, right: Right = Right.VIEW) -> Impairment:
    user = user_of(request)
    row = get_object_or_404(visible(user, Impairment.objects.for_listing()), pk=pk)
    if not can(user, right, row.site):
        raise PermissionDenied
    return row


@require_safe
def impairment(request: HttpRequest, pk: int) -> HttpResponse:
    user, row = user_of(request), _find(request, pk)
    live = plant_live([row.site], (row.status, row.overrun, row.needs_decision))
    if unchanged := live.unchanged(request):
        return unchanged
    effects = {effect.hazard_id: effect for effect in row.effects.all()}
    hazards = hazards_with(row.target)
    if row.status == ImpairmentStatus.ACTIVE:
        hazards = hazards.filter(effects__impairment=row)
    hazards = hazards.in_service().for_listing().worst_first()
    entries = AuditEntry.objects.filter(object_type="impairment", object_id=str(row.pk))
    context = {
        "live": live,
        "row": row,
        "zone": row.site.time_zone,
        "item": target_reference(row.target),
        "matrix": row.site.current_matrix().matrix,
        "hazards": Capped([(h, effects.get(h.pk)) for h in hazards[:MOST_ROWS]], hazards.count()),
        "carryovers": status.unacknowledged(Impairment.objects.filter(pk=row.pk)),
        "entries": [(e, title_of(e.action)) for e in entries[:MOST_ROWS]],
        "may_report": can(user, Right.REPORT, row.site),
        "may_decide": can(user, Right.APPROVE, row.site),
        "may_edit": can(user, Right.EDIT, row.site),
    }
    return render(request, "registry/live/impairment.html", context)


def show_form(
    request: HttpRequest, site: Site, form: forms.Form, save: Callable[[], str], **context: Any
) -> HttpResponse:
    """Takes the `title`, `button` and `back` of the page, and optionally an `intro`."""
    has_times = any(isinstance(field, live_forms.TimeField) for field in form.fields.values())
    context |= {"form": form, "zone": site.time_zone if has_times else ""}
    with site_time(site):
        return submit(request, form, save) or render(request, "registry/live/form.html", context)


@form_page
def add(request: HttpRequest) -> HttpResponse:
    user, (site, switch) = user_of(request), chosen_site(request, Right.REPORT)
    form = live_forms.NewImpairmentForm(posted(request), user, site, initial=request.GET.dict())

    def save() -> str:
        given = dict(form.cleaned_data)
        row = service.open_impairment(user, given.pop("item"), **given)
        return reverse("web:impairment", args=[row.pk])

    title, back = _("Record an impairment"), reverse("web:impairments")
    links = switch["site_links"]
    return show_form(request, site, form, save, title=title, back=back, site_links=links)


def _act(
    request: HttpRequest, row: Impairment, form: forms.Form, act: Callable[[], object], **words: str
) -> HttpResponse:
    back = reverse("web:impairment", args=[row.pk])

    def save() -> str:
        act()
        return back

    words["title"] = words["title"].format(item=row.target)
    return show_form(request, row.site, form, save, back=back, **words)


@form_page
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    row = _find(request, pk, Right.REPORT)
    initial = {name: getattr(row, name) for name in service.AMENDABLE}
    form = live_forms.AmendForm(posted(request), initial=initial)
    form.fields["reason"].required = row.failed_test_id is None
    if row.is_open:
        del form.fields["restored_at"]
    for name in initial.keys() & form.fields.keys():
        # So that saving cannot undo what a colleague has changed meanwhile.
        form.fields[name].show_hidden_initial = True

    def act() -> None:
        changes = {name: form.cleaned_data[name] for name in form.changed_data}
        service.amend_impairment(user_of(request), row, **changes)

    intro = _(
        "A change holds for its whole duration. If the item's state has changed, "
        "restore this impairment and record another."
    )
    return _act(request, row, form, act, title=_("Change the impairment of {item}"), intro=intro)


@form_page
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    row, form = _find(request, pk, Right.REPORT), live_forms.RestoreForm(posted(request))

    def act() -> None:
        given = form.cleaned_data
        at, reason = given["restored_at"], given["reason"]
        service.restore_impairment(user_of(request), row, at=at, reason=reason)

    return _act(request, row, form, act, title=_("Restore {item}"), button=_("Restore"))


@form_page
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    row, form = _find(request, pk, Right.REPORT), live_forms.ReasonForm(posted(request))
    return _act(
        request,
        row,
        form,
        lambda: service.cancel_impairment(user_of(request), row, **form.cleaned_data),
        title=_("Cancel the impairment of {item}"),
        intro=_(
            "For work that is called off, or an entry made in error: it will count as never "
            "having happened. If the item has been repaired, restore it instead."
        ),
        button=_("Cancel the impairment"),
    )


@form_page
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    row, form = _find(request, pk, Right.APPROVE), live_forms.DecisionForm(posted(request))
    intro = _("The decision is recorded. It changes no figure and no class.")
    if codes := row.intolerable_hazards:
        intro = _("Intolerable with it: {codes}.").format(codes=", ".join(codes)) + f" {intro}"
    return _act(
        request,
        row,
        form,
        lambda: service.decide(user_of(request), row, **form.cleaned_data),
        title=_("Decide on the impairment of {item}"),
        intro=intro,
        button=_("Record the decision"),
    )


@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    service.acknowledge_carryovers(user_of(request), _find(request, pk, Right.EDIT))
    return redirect("web:impairment", pk)
