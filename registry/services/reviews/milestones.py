"""Logs, once for each due date, that a review or an action is due, overdue and escalated."""

from datetime import date, timedelta
from typing import Any

from django.db.models import Exists, OuterRef

from registry.models import Site
from registry.models.actions import Action
from registry.models.reviews import Milestone, Review
from registry.models.site_dates import today_at
from registry.services.actions.actions import audit_data
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.reviews import due_dates, mailing
from registry.services.reviews.work import escalation_day

# The rest wait for the next tick, so that other writers get their turn.
_BATCH_SIZE = 200


def log_milestones(site: Site) -> None:
    today = today_at(site)
    stages = {"due": today, "overdue": today - timedelta(days=1), "escalated": escalation_day(site)}
    for stage, day in stages.items():
        if not _unlogged(site, stage, day):
            continue
        with writing(), audit.batched():
            reached = _unlogged(site, stage, day)
            for kind, row in reached:
                Milestone.objects.create(
                    subject_type=kind, subject_id=row.pk, stage=stage, due_date=row.due_date
                )
                _log(f"{kind}.{stage}", row)
            if reached and stage == "escalated":
                mailing.plan_escalation(site, [(kind, row.pk) for kind, row in reached])


def _unlogged(site: Site, stage: str, day: date) -> list[tuple[str, Any]]:
    found = []
    sources: dict[str, Any] = {"review": Review.objects.pending(), "action": Action.objects.to_do()}
    for kind, rows in sources.items():
        logged = Milestone.objects.filter(
            subject_type=kind, subject_id=OuterRef("pk"), stage=stage, due_date=OuterRef("due_date")
        )
        fresh = rows.filter(~Exists(logged), site=site, due_date__lte=day).order_by("id")
        found += [(kind, row) for row in fresh[:_BATCH_SIZE]]
    return found


def _log(action: str, row: Review | Action) -> None:
    if isinstance(row, Review):
        due_dates.log_review(SYSTEM, action, row)
    else:
        audit.record(
            SYSTEM, action, row.pk, site=row.site, hazard=row.hazard, after=audit_data(row)
        )
