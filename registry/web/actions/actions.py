"""The pages of actions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.listing.base import Listing
from registry.lists.actions import SUBSETS, ActionListing
from registry.models import AuditEntry, Barrier, User
from registry.models.actions import Action, ActionStatus, Incident
from registry.presenters.audit_titles import title_of
from registry.services.actions import progress
from registry.services.actions.actions import create_action, update_action
from registry.services.base.permissions import Right, can, sites_for
from registry.services.decisions.reduction import Reduction, ReductionStatus, reduction_of
from registry.services.decisions.scales import scales_of
from registry.services.reviews.policy import members_with
from registry.web.actions.action_forms import ActionForm, CompletionForm
from registry.web.common.access import (
    chosen_site,
    find_hazard,
    find_row,
    linked_row,
    require_right,
    user_of,
)
from registry.web.common.form_views import Service, Step, Steps, form_page, posted, show_form
from registry.web.common.forms import ReasonForm
from registry.web.common.lists import ListView, download, list_context
from registry.web.common.polling import Live, plant_live
from registry.web.hazards.hazard_page import HazardPage, hazard_tab, render_tab

_STEPS: dict[str, Step] = {
    "start": (forms.Form, progress.start_action),
    "complete": (CompletionForm, progress.complete_action),
    "verify": (
        partial(ReasonForm, label=_("What you checked (optional)"), required=False),
        progress.verify_action,
    ),
    "reopen": (partial(ReasonForm, label=_("What is still to be done")), progress.reopen_action),
    "cancel": (partial(ReasonForm, label=_("Why it will not be done")), progress.cancel_action),
}


@dataclass(frozen=True)
class ActionRow:
    action: Action
    reduction: Reduction | None

    @property
    def is_pending(self) -> bool:
        return bool(self.reduction and self.reduction.status == ReductionStatus.PENDING)


def action_rows(user: User, actions: Iterable[Action]) -> list[ActionRow]:
    return [ActionRow(a, reduction_of(user, a.scenario) if a.scenario else None) for a in actions]


def _live(base: Live, rows: list[ActionRow]) -> Live:
    changing = [(row.action.overdue, row.reduction and row.reduction.status) for row in rows]
    return Live((base.shown, changing), base.busy or any(row.is_pending for row in rows))


def _url(action: Action) -> str:
    return reverse("web:action", args=[action.pk])


class ActionListView(ListView):
    listing_class = ActionListing
    template_name = "registry/actions/list.html"

    def get_context(self, listing: Listing) -> dict[str, Any]:
        rows, found = (
            action_rows(user_of(self.request), listing.page),
            listing.filtered(without=["show"]),
        )
        return {
            "rows": rows,
            "live": _live(plant_live(listing.sites), rows),
            "counts": {key: subset(found).count for key, (_label, subset) in SUBSETS.items()},
            "unclosed": found.unclosed().count,
            "may_edit": sites_for(listing.actor, Right.EDIT).exists(),
        }


@hazard_tab
def of_hazard(page: HazardPage) -> HttpResponse:
    listing = ActionListing(page.request, page.hazard.actions.for_listing().most_urgent_first())
    if file := download(listing):
        return file
    rows = action_rows(user_of(page.request), listing.page)
    context = {**list_context(listing), "rows": rows}
    return render_tab(page, "registry/actions/hazard.html", context, _live(page.live(), rows))


@form_page
def action(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row: Action = find_row(request, Action.objects.for_listing(), pk)
    steps = Steps(request, row, _STEPS)
    if done := steps.submit():
        return done
    [listed] = action_rows(user, [row])
    entries = AuditEntry.objects.filter(object_type="action", object_id=str(pk))
    own_work = row.status == ActionStatus.COMPLETED and row.completed_by == user
    verifiers = members_with(Right.EDIT, row.site, superusers=True).exclude(pk=user.pk)
    context: dict[str, Any] = {
        "action": row,
        "reduction": listed.reduction,
        "currency": scales_of(row.site).currency,
        "live": (live := _live(plant_live([row.site]), [listed])),
        **steps.get_context([name for name in _STEPS if not progress.step_error(user, row, name)]),
        "own_work": own_work,
        "nobody_verifies": own_work and not verifiers.exists(),
        "may_edit": row.is_to_do and can(user, Right.EDIT, row.site),
        "history": [(entry, title_of(entry.action)) for entry in entries[:50]],
    }
    return live.unchanged(request) or render(request, "registry/actions/action.html", context)


def _draft(request: HttpRequest) -> Action:
    """An unsaved action, linked to the incident, barrier or hazard in the query."""
    incident = linked_row(request, "incident", Incident.objects.all())
    barrier = linked_row(request, "barrier", Barrier.objects.all())
    hazard = incident.hazard if incident else barrier.hazard if barrier else None
    if code := request.GET.get("hazard"):
        hazard = find_hazard(request, code)
    about = hazard or barrier
    site = about.site if about else chosen_site(request, Right.EDIT)[0]
    title = request.GET.get("title", "")[:1000]
    return Action(site=site, hazard=hazard, barrier=barrier, incident=incident, title=title)


def _show_form(request: HttpRequest, row: Action, save: Service, **context: Any) -> HttpResponse:
    about = row.hazard or row.barrier
    context["intro"] = row.incident.title if row.incident else about.name if about else ""
    form = ActionForm(posted(request), row)
    return show_form(
        request, form, save, success_url=_url, template="registry/actions/form.html", **context
    )


@form_page
def new(request: HttpRequest) -> HttpResponse:
    draft = _draft(request)
    require_right(request, Right.EDIT, draft.site)
    links = {name: getattr(draft, name) for name in ("hazard", "barrier", "incident")}
    save = partial(create_action, user_of(request), draft.site, **links)
    switch = {} if draft.hazard or draft.barrier else chosen_site(request, Right.EDIT)[1]
    title, back = _("New action"), reverse("web:actions")
    return _show_form(request, draft, save, title=title, back=back, **switch)


@form_page
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, Action.objects.all(), pk, Right.EDIT)
    save = partial(update_action, user_of(request), row)
    return _show_form(request, row, save, title=_("Edit the action"), back=_url(row))
