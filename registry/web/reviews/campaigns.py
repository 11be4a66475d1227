"""Campaigns and their progress."""

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from registry.lists.campaigns import CampaignListing
from registry.lists.reviews import ReviewListing, with_risk
from registry.models import Area
from registry.models.reviews import Campaign, ReviewStatus
from registry.services.base.permissions import Right, can, sites_for, visible
from registry.services.reviews import campaigns as service
from registry.web.common.access import user_of
from registry.web.common.fields import AreaField
from registry.web.common.forms import form_page, posted, submit
from registry.web.common.lists import download, list_context
from registry.web.reviews.forms import date_field, offer_reviewers, reviewer_field, text_field
from registry.web.reviews.lists import table_rows, tabs


class CampaignForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    area = AreaField(Area.objects.none(), label=_("Area"), empty_label=_("Choose an area"))
    due_date = date_field(_("Due date"), help_text=_("A review that is due sooner stays so."))
    assignee = reviewer_field(help_text=_("Gets the reviews that have no reviewer yet."))


class CancelForm(forms.Form):
    reason = text_field(
        _("Why it is cancelled"), help_text=_("Unfinished reviews go back to their own dates.")
    )


@form_page
def campaigns(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    managed = list(sites_for(user, Right.APPROVE))
    if request.method == "POST" and not managed:
        raise PermissionDenied
    form = CampaignForm(posted(request))
    offer_reviewers(form, managed)
    areas: AreaField = form.fields["area"]  # type: ignore[assignment]
    areas.queryset = Area.objects.filter(site__in=managed, retired=False).select_related("site")
    areas.name_site = len(managed) > 1

    def save() -> str:
        return reverse("web:campaign", args=[service.start_campaign(user, **form.cleaned_data).pk])

    listing = CampaignListing(request)
    if response := submit(request, form, save) or download(listing):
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
    row = get_object_or_404(visible(user, Campaign.objects.select_related("site", "area")), pk=pk)
    manages = can(user, Right.APPROVE, row.site)
    if request.method == "POST" and not manages:
        raise PermissionDenied
    form = CancelForm(posted(request))

    def save() -> str:
        service.cancel_campaign(user, row, **form.cleaned_data)
        return request.path

    reviews = with_risk(service.reviews_in(row).for_listing())
    reviews = reviews.order_by(F("approved_at").desc(nulls_first=True), "due_date", "id")
    listing = ReviewListing(request, reviews)
    if response := submit(request, form, save) or download(listing):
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
