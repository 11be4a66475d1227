"""The pages of impairments."""

from datetime import datetime
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from registry.listing.links import changed_url
from registry.lists.impairments import ImpairmentListing
from registry.models import AuditEntry, User
from registry.models.live import Impairment, ImpairmentStatus
from registry.models.live.targets import Target, target_reference
from registry.presenters.audit_titles import title_of
from registry.services.base.permissions import Right, can, sites_for
from registry.services.core.queries import matrices_of
from registry.services.live import impairments as service
from registry.services.live import status
from registry.services.live.targets import hazards_with
from registry.web.common.access import chosen_site, find_row, user_of
from registry.web.common.capped import MAX_ROWS, Capped
from registry.web.common.form_views import Service, form_page, posted, show_form
from registry.web.common.forms import ReasonForm
from registry.web.common.lists import ListView
from registry.web.common.navigation import Link
from registry.web.common.polling import Live, plant_live
from registry.web.live.forms import AmendForm, DecisionForm, NewImpairmentForm, RestoreForm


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
    row: Impairment = find_row(request, Impairment.objects.for_listing(), pk, right)
    return row


def _url(row: Impairment) -> str:
    return reverse("web:impairment", args=[row.pk])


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
        "hazards": Capped([(h, effects.get(h.pk)) for h in hazards[:MAX_ROWS]], hazards.count()),
        "carryovers": status.unacknowledged(Impairment.objects.filter(pk=row.pk)),
        "entries": [(e, title_of(e.action)) for e in entries[:MAX_ROWS]],
        "may_report": can(user, Right.REPORT, row.site),
        "may_decide": can(user, Right.APPROVE, row.site),
        "may_edit": can(user, Right.EDIT, row.site),
    }
    return render(request, "registry/live/impairment.html", context)


@form_page
def add(request: HttpRequest) -> HttpResponse:
    user, (site, context) = user_of(request), chosen_site(request, Right.REPORT)
    form = NewImpairmentForm(posted(request), user, site, initial=request.GET.dict())

    def save(item: Target, **values: Any) -> Impairment:
        return service.open_impairment(user, item, **values)

    context |= {"title": _("Record an impairment"), "back": reverse("web:impairments")}
    return show_form(request, form, save, success_url=_url, time_zone=site.time_zone, **context)


def _show_step(
    request: HttpRequest, row: Impairment, form: forms.BaseForm, step: Service, **context: Any
) -> HttpResponse:
    context["title"] = context["title"].format(item=row.target)
    save = partial(step, user_of(request), row)
    return show_form(request, form, save, back=_url(row), time_zone=row.site.time_zone, **context)


@form_page
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    row = _find(request, pk, Right.REPORT)
    form, title = AmendForm(posted(request), row), _("Change the impairment of {item}")
    intro = _(
        "A change holds for its whole duration. If the item's state has changed, "
        "restore this impairment and record another."
    )
    return _show_step(request, row, form, service.amend_impairment, title=title, intro=intro)


@form_page
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    row, form = _find(request, pk, Right.REPORT), RestoreForm(posted(request))

    def save(user: User, row: Impairment, restored_at: datetime | None, reason: str) -> None:
        service.restore_impairment(user, row, at=restored_at, reason=reason)

    return _show_step(request, row, form, save, title=_("Restore {item}"), button=_("Restore"))


@form_page
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    return _show_step(
        request,
        _find(request, pk, Right.REPORT),
        ReasonForm(posted(request), _("Reason"), required=False),
        service.cancel_impairment,
        title=_("Cancel the impairment of {item}"),
        intro=_(
            "For work that is called off, or an entry made in error: it will count as never "
            "having happened. If the item has been repaired, restore it instead."
        ),
        button=_("Cancel the impairment"),
    )


@form_page
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    row, form = _find(request, pk, Right.APPROVE), DecisionForm(posted(request))
    title, button = _("Decide on the impairment of {item}"), _("Record the decision")
    intro = _("The decision is recorded. It changes no figure and no class.")
    if codes := row.intolerable_hazards:
        intro = _("Intolerable with it: {codes}.").format(codes=", ".join(codes)) + f" {intro}"
    return _show_step(request, row, form, service.decide, title=title, intro=intro, button=button)


@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    service.acknowledge_carryovers(user_of(request), _find(request, pk, Right.EDIT))
    return redirect("web:impairment", pk)
