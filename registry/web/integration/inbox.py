"""The inbox, one received record, and aliases."""

import json
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from registry.lists.aliases import AliasListing
from registry.lists.messages import MessageListing
from registry.models import Equipment, Site
from registry.models.integration import MessageStatus, TagAlias
from registry.models.live import Impairment, ProofTest
from registry.services.base.permissions import Right, can
from registry.services.core.tags import find_equipment
from registry.services.integration import aliases, intake
from registry.services.integration.applying import tests_of
from registry.services.integration.likely_tags import LikelyTags
from registry.web.common.access import find_row, user_of
from registry.web.common.form_views import form_page, submit
from registry.web.integration import forms
from registry.web.integration.frame import receipts_summary, render_page, run_action

_MAX_TAG_CHOICES = 2000
_MAX_RAW_LENGTH = 20_000


@require_safe
def inbox(request: HttpRequest) -> HttpResponse:
    return render_page(request, "inbox", "inbox", MessageListing(request))


@form_page
def item(request: HttpRequest, pk: int) -> HttpResponse:
    user, posting = user_of(request), request.method == "POST"
    row = find_row(request, MessageListing.queryset, pk, Right.EDIT if posting else Right.VIEW)
    dismissing = "reason" in request.POST
    likely = LikelyTags(row.site).of(row.tag) if aliases.can_be_mapped(row) else []
    map_form = forms.MapForm(
        request.POST if posting and not dismissing else None,
        initial={"equipment": likely[0]} if len(likely) == 1 else None,
    )
    dismiss_form = forms.DismissForm(request.POST if dismissing else None)

    def map_tag(**_values: Any) -> None:
        receipts = aliases.map_message(user, row, _chosen_equipment(map_form, row.site))
        messages.info(request, receipts_summary(receipts))

    form, save = (
        (dismiss_form, partial(intake.dismiss, user, row)) if dismissing else (map_form, map_tag)
    )
    if done := submit(request, form, save, reverse("web:inbox")):
        return done
    applied = row.record.applied if row.record else {}
    tests = tests_of(row.record) if row.record else []
    may_edit = can(user, Right.EDIT, row.site)
    return render_page(
        request,
        "item",
        "inbox",
        item=row,
        zone=row.site.time_zone,
        raw=json.dumps(row.raw, indent=2, ensure_ascii=False),
        max_raw_length=_MAX_RAW_LENGTH,
        map_form=map_form if may_edit and aliases.can_be_mapped(row) else None,
        dismiss_form=dismiss_form if may_edit and row.status == MessageStatus.INBOX else None,
        may_report=can(user, Right.REPORT, row.site),
        may_administer=can(user, Right.ADMINISTER, row.site),
        tags=_tag_options([row.site]),
        impairments=Impairment.objects.filter(pk__in=[o["id"] for o in applied.get("outages", [])]),
        tests=ProofTest.objects.filter(pk__in=[test["id"] for test in tests]),
    )


@require_POST
def replay(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, MessageListing.queryset, pk, Right.REPORT)
    back = reverse("web:inbox-item", args=[pk])
    return run_action(
        request, lambda: receipts_summary(intake.replay(user_of(request), [row])), back
    )


@form_page
def alias_list(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), forms.AliasForm(request, Right.EDIT)
    if form.is_bound and not form.sites:
        raise PermissionDenied

    def save(alias: str, **_values: Any) -> None:
        site = form.get_values()["site"]
        if receipts := aliases.add_alias(
            user, site, alias=alias, equipment=_chosen_equipment(form, site)
        )[1]:
            messages.info(request, receipts_summary(receipts))

    return submit(request, form, save, request.path) or render_page(
        request,
        "aliases",
        "aliases",
        AliasListing(request),
        form=form,
        tags=_tag_options(form.sites),
    )


@require_POST
def remove_alias(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_row(request, TagAlias.objects.all(), pk, Right.EDIT)

    def remove() -> str:
        aliases.remove_alias(user_of(request), row)
        return _("Removed.")

    return run_action(request, remove, reverse("web:aliases"))


def _chosen_equipment(form: forms.MapForm, site: Site) -> Equipment | None:
    tag = form.cleaned_data["equipment"]
    return find_equipment([site], tag) if tag else None


def _tag_options(sites: list[Site]) -> object:
    tags = Equipment.objects.filter(site__in=sites, retired=False).order_by("key")
    options = tags.values_list("tag", "name")[:_MAX_TAG_CHOICES]
    return format_html_join("", '<option value="{}">{}</option>', options)
