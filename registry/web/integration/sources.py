"""Sources: their health, settings, mapping profiles and uploads."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from registry.lists.messages import MessageListing
from registry.lists.sources import SourceListing
from registry.models.integration import Source
from registry.services.base.permissions import Right, can
from registry.services.base.validation import as_invalid
from registry.services.integration import intake, payloads, profiles, sources
from registry.services.integration.addresses import origin_of
from registry.web.common.access import find_row, user_of
from registry.web.common.form_views import form_page, posted, show_form, submit
from registry.web.common.forms import catch_problems
from registry.web.integration import forms
from registry.web.integration.frame import receipts_summary, render_page, run_action
from solver import Source as File
from solver.syntax import load_data


def _url(row: Source) -> str:
    return reverse("web:source", args=[row.pk])


@require_safe
def source_list(request: HttpRequest) -> HttpResponse:
    return render_page(request, "sources", "integrations", SourceListing(request))


@require_safe
def source(request: HttpRequest, pk: int) -> HttpResponse:
    row, user = find_row(request, SourceListing.queryset, pk), user_of(request)
    return render_page(
        request,
        "source",
        "integrations",
        source=row,
        zone=row.site.time_zone,
        listing=MessageListing(request, row.messages.select_related("site", "source")),
        warnings=sources.warnings(row),
        pull_origin=origin_of(row.pull_url),
        endpoint=reverse("api:source-records", args=[row.code]),
        may_report=can(user, Right.REPORT, row.site),
        may_administer=can(user, Right.ADMINISTER, row.site),
    )


@form_page
def new_source(request: HttpRequest) -> HttpResponse:
    form = forms.NewSourceForm(request, Right.ADMINISTER)
    if not form.sites:
        raise PermissionDenied
    save, title = partial(sources.create_source, user_of(request)), _("New source")
    back = reverse("web:integrations")
    return show_form(request, form, save, title=title, back=back, success_url=_url)


@form_page
def edit_source(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, SourceListing.queryset, pk, Right.ADMINISTER)
    form = forms.SourceForm(posted(request), row)
    save = partial(sources.update_source, user_of(request), row)
    title = _("Edit {name}").format(name=row.name)
    return show_form(request, form, save, title=title, back=_url(row))


@form_page
def profile(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, SourceListing.queryset, pk, Right.ADMINISTER)
    text = profiles.as_yaml(row.profile)
    form = forms.ProfileForm(posted(request), initial={"definition": text, "version": row.version})

    def save(**values: Any) -> None:
        user = user_of(request)
        with as_invalid():
            definition = load_data(File("profile.yaml", values["definition"].encode()))
        sources.set_profile(
            user, row, definition, expected_version=values["version"], reason=values["reason"]
        )
        if receipts := intake.replay_waiting(user, row):
            messages.info(
                request, _("Waiting records were read again.") + " " + receipts_summary(receipts)
            )

    return submit(request, form, save, _url(row)) or render_page(
        request,
        "profile",
        "integrations",
        source=row,
        form=form,
        difference=profiles.difference(row.profile, row.built_in),
    )


@form_page
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, SourceListing.queryset, pk, Right.REPORT)
    form = forms.UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        options = dict(form.cleaned_data)
        file = File("", options.pop("file").read(payloads.MAX_FILE_BYTES + 1))
        with catch_problems(form):
            receipts = intake.receive_csv(user_of(request), row, file, **options)
            level = messages.WARNING if intake.count(receipts)["inbox"] else messages.SUCCESS
            messages.add_message(request, level, receipts_summary(receipts))
            return redirect(_url(row))
    return render_page(request, "upload", "integrations", source=row, form=form)


@require_POST
def pull(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, SourceListing.queryset, pk, Right.REPORT)

    def ask() -> str:
        sources.pull_now(user_of(request), row)
        return _("The pull starts within a few seconds. Reload this page to see what it brought.")

    return run_action(request, ask, _url(row))


@require_POST
def replay(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, SourceListing.queryset, pk, Right.REPORT)
    return run_action(
        request, lambda: receipts_summary(intake.replay_waiting(user_of(request), row)), _url(row)
    )
