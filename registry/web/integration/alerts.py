"""The home page's alerts about feeds, the inbox and webhooks."""

from collections.abc import Iterator

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext

from registry.encryption import Unreadable
from registry.models import User
from registry.models.integration import (
    Delivery,
    DeliveryStatus,
    FeedHealth,
    Message,
    MessageStatus,
    Source,
    Webhook,
)
from registry.services.base.permissions import Right, site_list, visible
from registry.services.integration.faults import fault_message
from registry.web.common.alerts import Alert

# One or two failures most likely mean that the receiver was restarting.
_MIN_FAILURES_TO_ALERT = 3


def alerts(user: User) -> Iterator[Alert]:
    for source in visible(user, Source.objects.filter(enabled=True).defer("profile_text")):
        if source.is_behind:
            health = source.health
            detail = gettext("The current risk may lack what has happened since it last reported.")
            detail = f"{fault_message(source.current_fault)} {detail}".strip()
            label = gettext("Stale feed") if health == FeedHealth.STALE else str(health.label)
            yield Alert(source.name, reverse("web:source", args=[source.pk]), detail, label=label)
    administers = bool(site_list(user, Right.ADMINISTER))
    if administers:
        yield from _outdated_profiles(user)
    inbox = visible(user, Message.objects.filter(status=MessageStatus.INBOX), Right.REPORT)
    if count := inbox.count():
        title = gettext("Maintenance records in the inbox: {count}").format(count=count)
        detail = gettext("The figures may be wrong until each is settled.")
        yield Alert(title, reverse("web:inbox"), detail, label=gettext("Inbox"))
    if administers:
        yield from _failing_webhooks(user)


def _outdated_profiles(user: User) -> Iterator[Alert]:
    outdated = Source.objects.filter(enabled=True, lacks_corrections=True).defer("profile_text")
    for source in visible(user, outdated, Right.ADMINISTER):
        detail = gettext("Its edited profile lacks the corrections to the built-in one.")
        url = reverse("web:source-profile", args=[source.pk])
        yield Alert(source.name, url, detail, label=gettext("Mapping profile"))


def _failing_webhooks(user: User) -> Iterator[Alert]:
    for row in visible(user, Webhook.objects.filter(enabled=True), Right.ADMINISTER):
        if isinstance(row.secret, Unreadable):
            url = reverse("web:webhook", args=[row.pk])
            detail = fault_message({"code": "unreadable_secret"})
            yield Alert(row.name, url, detail, label=gettext("Webhook"))
    failing = Delivery.objects.filter(
        status=DeliveryStatus.PENDING, failures__gte=_MIN_FAILURES_TO_ALERT
    ) | Delivery.objects.filter(status=DeliveryStatus.FAILED)
    failing = visible(user, failing.filter(webhook__enabled=True), Right.ADMINISTER)
    by_webhook = failing.values_list("webhook", "webhook__name").annotate(Count("id"))
    for pk, name, count in by_webhook.order_by("webhook"):
        detail = gettext("Events not delivered: {count}").format(count=count)
        yield Alert(name, reverse("web:webhook", args=[pk]), detail, label=gettext("Webhook"))
