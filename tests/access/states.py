"""Steps that bring a furnished site's rows into the state that a call needs."""

from datetime import timedelta

from allauth.mfa.models import Authenticator

import solver
from registry.models import Job, JobStatus
from registry.models.reviews import Review
from registry.services.actions import progress
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards
from registry.services.decisions import measures
from registry.services.integration import allowed_hosts, sources, webhooks
from registry.services.reviews import campaigns, flow
from tests.compatibility.furnishing import document
from tests.reviews.helpers import accept, submitted

# Never called: each request is undone before a worker could act on it.
LOOPBACK_URL = "http://127.0.0.1:9/records"


def job_queued(made):
    Job.objects.filter(pk=made.job.pk).update(status=JobStatus.QUEUED, finished_at=None)


def review_due_later(made):
    Review.objects.filter(pk=made.review.pk).update(due_date=made.review.due_date + timedelta(99))


def review_submitted(made):
    return submitted(made.author, made.hazard.code)


def review_approved(made):
    until = made.review.due_date + timedelta(30)
    accept(made.admin, review_submitted(made), accepted_until=until)


def campaign_cancelled(made):
    campaigns.cancel_campaign(made.admin, made.campaign, reason="Begun too soon.")


def checklist_answered(made):
    flow.withdraw(made.author, submitted(made.author, made.hazard.code))
    flow.assign(made.admin, made.review, None)


def action_completed(made):
    progress.complete_action(made.author, made.action, evidence="Fitted.")


def measure_rejected(made):
    measures.reject_measure(made.admin, made.measure, reason="Too dear.")


def loopback_allowed(made):
    allowed_hosts.allow_host(SYSTEM, host="127.0.0.1", port=9)


def source_pulls(made):
    loopback_allowed(made)
    sources.update_source(made.admin, made.source, pull_url=LOOPBACK_URL)


def impairment_carried_over(made):
    """Its barrier loses the tag under which it was impaired."""
    data = document(made.word, made.hazard.code, 0.2)
    data["barriers"][0]["equipment"] = "OTHER"
    revised = solver.parse_document(data)
    hazards.replace_document(
        made.admin, made.hazard, revised, expected_revision=2, update_shared=True
    )


def shared_item_unused(made):
    data = document(made.word, made.hazard.code, 0.2)
    del data["barriers"][0], data["threats"][0]["barriers"][0]
    hazards.replace_document(
        made.admin, made.hazard, solver.parse_document(data), expected_revision=2
    )


def second_factor_set_up(made):
    Authenticator.objects.create(user=made.author, type="totp", data={})


def webhook_enabled(made):
    loopback_allowed(made)
    webhooks.update_webhook(made.admin, made.webhook, url=LOOPBACK_URL, enabled=True)
