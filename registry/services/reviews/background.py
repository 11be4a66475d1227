"""Importing this registers the topic's job kinds and periodic tasks."""

from registry.models import Site
from registry.services import jobs
from registry.services.base.transactions import writing
from registry.services.jobs.schedule import periodic
from registry.services.reviews import campaigns, due_dates, mailing, milestones

jobs.KINDS[mailing.SEND_REMINDERS] = jobs.JobKind(mailing.send_waiting)


@periodic(seconds=10, idle_seconds=60)
def remind() -> None:
    campaigns.update_open_campaigns()
    for site in Site.objects.all():
        # Hazards from before the register had reviews.
        if (lacking := site.hazards.filter(next_review=None)).exists():
            with writing():
                due_dates.update_site_due_dates(site, lacking)
        milestones.log_milestones(site)
        mailing.plan_digests(site)
        mailing.queue_sending(site)
