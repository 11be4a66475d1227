"""The home page's alerts about reviews and reminders."""

from collections.abc import Iterator

from django.db.models import Count, Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from registry.models import User
from registry.models.reviews import MailStatus, Review, Timing
from registry.services.base.permissions import Right, site_list, visible
from registry.services.reviews.mailing import failing_mails
from registry.services.reviews.work import WorkKind, WorkSummary, urgent_reviews
from registry.web.common.alerts import MAX_ALERTS_PER_KIND, Alert


def alerts(user: User) -> Iterator[Alert]:
    found = urgent_reviews(user)
    shown = found[:MAX_ALERTS_PER_KIND]
    reviews = Review.objects.filter(pk__in=[line.pk for line in shown])
    names = dict(reviews.values_list("pk", "hazard__name"))
    yield from (_review_alert(line, names[line.pk]) for line in shown)
    if len(found) > MAX_ALERTS_PER_KIND:
        more = _("More reviews that need you: {count}").format(
            count=len(found) - MAX_ALERTS_PER_KIND
        )
        yield Alert(more, reverse("web:my-work"), level="info")
    if site_list(user, Right.CONFIGURE):
        yield from _unsent_mail(user)


def _unsent_mail(user: User) -> Iterator[Alert]:
    mails = visible(user, failing_mails(), Right.CONFIGURE).order_by("site")
    counts = mails.values_list("site", "site__name").annotate(
        Count("id"), given_up=Count("id", filter=Q(status=MailStatus.FAILED))
    )
    for site, name, count, given_up in counts:
        title = _("{site}: reminders by e-mail did not arrive").format(site=name)
        text = _("Given up: {given_up}. Still being tried: {waiting}.")
        url = f"{reverse('web:review-policy')}?site={site}"
        detail = text.format(given_up=given_up, waiting=count - given_up)
        yield Alert(title, url, detail, label=str(_("E-mail")))


def _review_alert(line: WorkSummary, title: str) -> Alert:
    url = reverse("web:review", args=[line.pk])
    day = line.due_date and date_format(line.due_date)
    detail = _("Its review is due on {day}.").format(day=day)
    if line.task == WorkKind.APPROVE:
        return Alert(title, url, detail, "caution", str(_("To approve")))
    if line.timing == Timing.OVERDUE:
        detail = _("Its review was due on {day}.").format(day=day)
        return Alert(title, url, detail, "danger", str(_("Review overdue")))
    label = _("Sent back") if line.status == "sent_back" else _("Review due")
    return Alert(title, url, detail, "caution", str(label))
