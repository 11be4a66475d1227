"""Campaigns and their progress."""

from functools import partial

from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.lists.campaigns import CampaignListing
from registry.lists.reviews import ReviewListing, reviewers_at, with_risk
from registry.models.reviews import Campaign, ReviewStatus
from registry.services.base.permissions import Right, sites_for
from registry.services.reviews import campaigns as service
from registry.web.common.access import find_row, may_submit, user_of
from registry.web.common.fields import AreaField, UserField, set_area_choices, set_choices
from registry.web.common.form_views import form_page, posted, submit
from registry.web.common.forms import ModelForm, ReasonForm
from registry.web.common.lists import download, list_context
from registry.web.reviews.lists import table_rows, tabs


class CampaignForm(ModelForm):
    area = AreaField(_("Area"), required=True, empty_label=_("Choose an area"))
    assignee = UserField(_("Reviewer"), _("Gets the reviews that have no reviewer yet."))

    class Meta(ModelForm.Meta):
        model = Campaign
        fields = ("name", "area", "due_date", "assignee")
        help_texts = {"due_date": _("A review that is due sooner stays so.")}


def _url(row: Campaign) -> str:
    return reverse("web:campaign", args=[row.pk])


@form_page
def campaigns(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    managed = list(sites_for(user, Right.APPROVE))
    if request.method == "POST" and not managed:
        raise PermissionDenied
    form = CampaignForm(posted(request))
    set_choices(form, assignee=reviewers_at(managed))
    set_area_choices(form, managed)
    save = partial(service.start_campaign, user)
    listing = CampaignListing(request)
    if response := submit(request, form, save, _url) or download(listing):
        return response
    progress = service.progress_of(listing.page)
    context = {
        "tabs": tabs(request),
        **list_context(listing),
        "rows": [(row, progress[row.pk]) for row in listing.page],
        "form": form if managed else None,
    }
    return render(request, "registry/reviews/campaigns.html", context)


@form_page
def campaign(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    row = find_row(request, Campaign.objects.select_related("site", "area"), pk)
    manages = may_submit(request, Right.APPROVE, row.site)
    help_text = _("Unfinished reviews go back to their own dates.")
    form = ReasonForm(posted(request), _("Why it is cancelled"), help_text)
    save = partial(service.cancel_campaign, user, row)
    reviews = with_risk(service.reviews_in(row).for_listing())
    reviews = reviews.order_by(F("approved_at").desc(nulls_first=True), "due_date", "id")
    listing = ReviewListing(request, reviews)
    if response := submit(request, form, save, _url) or download(listing):
        return response
    progress = service.progress_of([row])[row.pk]
    context = {
        "campaign": row,
        "progress": progress,
        "counts": [(status.label, progress.by_status[status]) for status in ReviewStatus],
        **list_context(listing),
        "rows": table_rows(listing.page),
        "form": form if manages and (form.is_bound or not row.closed_at) else None,
    }
    return render(request, "registry/reviews/campaign.html", context)
