"""A user's own work, reminders and calendar feed."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from registry.listing.paging import PREVIEW_SIZE, get_page
from registry.models.reviews import DigestFrequency, MailStatus, ReminderMail, Timing
from registry.services.reviews import reminders as service
from registry.services.reviews.work import by_task, load_items, work_summaries
from registry.web.common.access import user_of
from registry.web.common.form_views import form_page, submit


class DigestForm(forms.Form):
    digest = forms.ChoiceField(
        label=_("Send me a digest"),
        choices=DigestFrequency,
        help_text=_("Only when something is overdue, due within 30 days, or waiting for you."),
    )


@require_safe
def my_work(request: HttpRequest) -> HttpResponse:
    lines = work_summaries(user_of(request))
    groups = dict(by_task(lines))
    only = request.GET.get("task") if request.GET.get("task") in groups else None
    pages = [
        (task, get_page(request, summaries) if only else Paginator(summaries, PREVIEW_SIZE).page(1))
        for task, summaries in groups.items()
        if only in (None, task)
    ]
    items = dict(by_task(load_items([line for _task, page in pages for line in page])))
    context = {
        "only": only,
        "groups": [(task, page, items[task]) for task, page in pages],
        "overdue": sum(line.timing == Timing.OVERDUE for line in lines),
        "soon": sum(line.timing in (Timing.DUE, Timing.SOON) for line in lines),
    }
    return render(request, "registry/reviews/my_work.html", context)


@form_page
def reminders(request: HttpRequest) -> HttpResponse:
    user, step, address = user_of(request), request.POST.get("step"), ""
    if step == "revoke":
        service.revoke_calendar(user)
        messages.success(request, _("The calendar's address no longer works."))
        return redirect(request.path)
    if step == "calendar":
        path = reverse("web:calendar", args=[service.create_calendar_secret(user)])
        address = request.build_absolute_uri(path)
    choices = service.settings_of(user)
    form = DigestForm(request.POST if step == "digest" else None, initial=vars(choices))

    def save(digest: str) -> None:
        service.set_digest(user, digest)

    mails = ReminderMail.objects.filter(user=user).exclude(status=MailStatus.NOT_NEEDED)
    context = {
        "form": form,
        "choices": choices,
        "address": address,
        "mail_is_set_up": settings.SEND_MAIL,
        "mails": mails.select_related("site")[:10],
    }
    return submit(request, form, save, request.path) or render(
        request, "registry/reviews/reminders.html", context
    )


@login_not_required
@require_safe
def calendar(request: HttpRequest, secret: str) -> HttpResponse:
    """Calendar programs cannot sign in, so the secret in the address identifies the user."""
    if (user := service.calendar_owner(secret)) is None:
        raise Http404
    base_url = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    feed = service.calendar_of(user, base_url)
    return HttpResponse(feed, content_type="text/calendar; charset=utf-8")
