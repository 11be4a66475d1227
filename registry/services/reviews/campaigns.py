"""Campaigns: every hazard of an area is reviewed by one date."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Area, Hazard, HazardStatus, Site, User
from registry.models.reviews import (
    MAX_REVIEW_MONTHS,
    Campaign,
    CauseKind,
    Review,
    ReviewCause,
    ReviewStatus,
)
from registry.models.site_dates import today_at
from registry.services.base import audit
from registry.services.base.changes import get_for_update
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM, Actor, Right, can
from registry.services.base.transactions import writing
from registry.services.base.validation import check_area, checked_text
from registry.services.reviews import due_dates, flow

# A hazard that is retired before its review no longer counts.
_COUNTED = Q(status=ReviewStatus.APPROVED) | ~Q(hazard__status=HazardStatus.RETIRED)


@dataclass(frozen=True)
class CampaignProgress:
    by_status: Counter[str]

    @property
    def total(self) -> int:
        return self.by_status.total()

    @property
    def approved(self) -> int:
        return self.by_status[ReviewStatus.APPROVED]


def reviews_in(campaign: Campaign) -> Any:
    return Review.objects.filter(_COUNTED, causes__campaign=campaign)


def progress_of(campaigns: Iterable[Campaign]) -> dict[int, CampaignProgress]:
    found: dict[int, CampaignProgress] = defaultdict(lambda: CampaignProgress(Counter()))
    rows = Review.objects.filter(_COUNTED, causes__campaign__in=list(campaigns))
    for campaign, status in rows.values_list("causes__campaign", "status"):
        found[campaign].by_status[status] += 1
    return found


def start_campaign(
    actor: Actor, area: Area, *, name: str, due_date: date, assignee: User | None = None
) -> Campaign:
    """`assignee` gets the reviews that have no reviewer yet."""
    with writing():
        area = get_for_update(actor, area, Right.APPROVE)
        site, today = area.site, today_at(area.site)
        check_area(area, site)
        flow.check_reviewer(assignee, site)
        name = checked_text(name, "name", missing=_("Give the campaign a name."), limit=200)
        if not today <= due_date <= today + relativedelta(months=MAX_REVIEW_MONTHS):
            raise Invalid(_("The date must be from today to five years from now."), "due_date")
        if not area.hazards.in_service().exists():
            raise Invalid(_("This area has no hazard in service."), "area")
        if running := area.campaigns.filter(closed_at=None).first():
            message = _("The campaign “{name}” already covers this area.")
            raise Conflict(message.format(name=running.name), "area")
        campaign = Campaign.objects.create(
            site=site,
            area=area,
            name=name,
            due_date=due_date,
            assignee=assignee,
            created_by_name=actor.username,
        )
        _log(actor, "campaign.started", campaign)
        _add_hazards(actor, campaign)
        return campaign


def cancel_campaign(actor: Actor, campaign: Campaign, *, reason: str) -> Campaign:
    """Its unfinished reviews go back to the dates that they would have had without it."""
    with writing():
        campaign = get_for_update(actor, campaign, Right.APPROVE)
        if campaign.closed_at:
            raise Conflict(_("The campaign has already ended."))
        reason = checked_text(reason, "reason", missing=_("Say why the campaign is cancelled."))
        campaign.closed_at, campaign.cancelled = timezone.now(), True
        campaign.save()
        _log(actor, "campaign.cancelled", campaign, reason)
        due_dates.remove_causes(actor, campaign.causes.all(), reason)
        return campaign


def _hazards_to_add(campaign: Campaign) -> QuerySet[Hazard]:
    enrolled = campaign.causes.values("review__hazard")
    return Hazard.objects.filter(area=campaign.area_id).in_service().exclude(pk__in=enrolled)


def _causes_to_remove(campaign: Campaign) -> QuerySet[ReviewCause]:
    unfinished = campaign.causes.exclude(review__status=ReviewStatus.APPROVED)
    return unfinished.exclude(review__hazard__area=campaign.area_id)


def _is_finished(campaign: Campaign) -> bool:
    return not reviews_in(campaign).exclude(status=ReviewStatus.APPROVED).exists()


def _add_hazards(actor: Actor, campaign: Campaign) -> None:
    reviewer = campaign.assignee
    for hazard in _hazards_to_add(campaign).order_by("code"):
        review = due_dates.next_review(hazard)
        due_dates.add_cause(
            actor,
            review,
            CauseKind.CAMPAIGN,
            key=str(campaign.pk),
            details={"campaign": campaign.pk, "name": campaign.name},
            due_date=max(campaign.due_date, today_at(campaign.site)),
            campaign=campaign,
        )
        if reviewer and review.assignee is None and can(reviewer, Right.EDIT, campaign.site):
            flow.assign(actor, review, reviewer)


def update_site_campaigns(site: Site) -> None:
    for campaign in site.campaigns.filter(closed_at=None):
        _update_campaign(campaign)


def update_open_campaigns() -> None:
    """Add the hazards that moved into a campaign's area, and remove those that moved out."""
    for campaign in Campaign.objects.filter(closed_at=None):
        if (
            _hazards_to_add(campaign).exists()
            or _causes_to_remove(campaign).exists()
            or _is_finished(campaign)
        ):
            with writing():
                if fresh := Campaign.objects.filter(pk=campaign.pk, closed_at=None).first():
                    _update_campaign(fresh)


def _update_campaign(campaign: Campaign) -> None:
    _add_hazards(SYSTEM, campaign)
    due_dates.remove_causes(SYSTEM, _causes_to_remove(campaign), "")
    if _is_finished(campaign):
        campaign.closed_at = timezone.now()
        campaign.save()
        _log(SYSTEM, "campaign.completed", campaign)


def _log(actor: Actor, action: str, campaign: Campaign, reason: str = "") -> None:
    after = audit.snapshot(campaign, ("id", "name", "area", "assignee"))
    after |= {"due_date": campaign.due_date.isoformat(), "status": campaign.status.value}
    audit.record(actor, action, campaign.pk, site=campaign.site, after=after, reason=reason)
