"""Webhooks, the delivery log, and allowed hosts."""

import json
from functools import partial
from typing import Any

from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from registry.listing.paging import get_page
from registry.lists.webhooks import DeliveryListing, WebhookListing
from registry.models.integration import AllowedHost, Delivery, DeliveryStatus, Webhook
from registry.services.base.permissions import Right, can_everywhere, visible
from registry.services.integration import allowed_hosts, webhooks
from registry.services.integration.events import EVENTS
from registry.web.common.access import find_row, require_sites, user_of
from registry.web.common.form_views import form_page, posted, submit
from registry.web.common.forms import catch_problems
from registry.web.integration import forms
from registry.web.integration.frame import render_page, run_action

_UNDELIVERED = Q(deliveries__failures__gt=0) & ~Q(deliveries__status=DeliveryStatus.DELIVERED)
_WEBHOOKS = Webhook.objects.select_related("site").annotate(
    failing=Count("deliveries", filter=_UNDELIVERED), last_event_at=Max("deliveries__created_at")
)


def _url(row: Webhook) -> str:
    return reverse("web:webhook", args=[row.pk])


def _webhook_page(request: HttpRequest, pk: int, **more: Any) -> HttpResponse:
    row = find_row(request, _WEBHOOKS, pk, Right.ADMINISTER)
    return render_page(
        request,
        "webhook",
        "webhooks",
        webhook=row,
        zone=row.site.time_zone,
        events=[EVENTS.get(name, name) for name in row.events],
        listing=DeliveryListing(request, row.deliveries.prefetch_related("attempts")),
        **more,
    )


@require_safe
def webhook_list(request: HttpRequest) -> HttpResponse:
    require_sites(request, Right.ADMINISTER)
    rows = visible(user_of(request), _WEBHOOKS.order_by("id"), Right.ADMINISTER)
    return render_page(request, "webhooks", "webhooks", WebhookListing(request, rows))


@form_page
def new_webhook(request: HttpRequest) -> HttpResponse:
    require_sites(request, Right.ADMINISTER)
    form = forms.NewWebhookForm(request, Right.ADMINISTER)
    if form.is_valid():
        with catch_problems(form):
            row = webhooks.create_webhook(user_of(request), **form.get_values())
            # No redirect: the secret would have to wait in the session.
            return _webhook_page(request, row.pk, secret=row.secret)
    back = reverse("web:webhooks")
    return render_page(
        request, "webhook_form", "webhooks", form=form, title=_("New webhook"), back=back
    )


@form_page
def webhook(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method != "POST":
        return _webhook_page(request, pk)
    row, user = find_row(request, _WEBHOOKS, pk, Right.ADMINISTER), user_of(request)
    if "rotate" in request.POST:
        return _webhook_page(request, pk, secret=webhooks.rotate_secret(user, row).secret)

    def send() -> str:
        if "replay" in request.POST:
            count = webhooks.replay_undelivered(user, row)
            return _("Queued again: {count}").format(count=count)
        webhooks.send_test(user, row)
        return _("A test event is queued.")

    return run_action(request, send, _url(row))


@form_page
def edit_webhook(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, _WEBHOOKS, pk, Right.ADMINISTER)
    form, title = forms.WebhookForm(posted(request), row), _("Edit {name}").format(name=row.name)
    save = partial(webhooks.update_webhook, user_of(request), row)
    done = submit(request, form, save, _url)
    return done or render_page(
        request, "webhook_form", "webhooks", form=form, title=title, back=_url(row)
    )


@form_page
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, Delivery.objects.select_related("webhook"), pk, Right.ADMINISTER)

    def replay() -> str:
        webhooks.replay_delivery(user_of(request), row)
        return _("Queued again, under the same id.")

    if request.method == "POST":
        return run_action(request, replay, _url(row.webhook))
    body = json.dumps(json.loads(row.body), indent=2, ensure_ascii=False)
    return render_page(
        request, "delivery", "webhooks", delivery=row, body=body, zone=row.site.time_zone
    )


@form_page
def host_list(request: HttpRequest) -> HttpResponse:
    require_sites(request, Right.ADMINISTER)
    user, form = user_of(request), forms.HostForm(posted(request))
    return submit(
        request, form, partial(allowed_hosts.allow_host, user), request.path
    ) or render_page(
        request,
        "hosts",
        "allowed-hosts",
        form=form if can_everywhere(user, Right.ADMINISTER) else None,
        page=get_page(request, allowed_hosts.allowed_hosts(user)),
    )


@require_POST
def remove_host(request: HttpRequest, pk: int) -> HttpResponse:
    require_sites(request, Right.ADMINISTER)

    def remove() -> str:
        allowed_hosts.remove_host(user_of(request), get_object_or_404(AllowedHost, pk=pk))
        return _("Removed.")

    return run_action(request, remove, reverse("web:allowed-hosts"))
