"""Importing this registers the topic's job kinds and periodic tasks."""

from registry.services import jobs, schedule
from registry.services.reports import making

jobs.KINDS[making.JOB_KIND] = jobs.JobKind(making.make)
schedule.periodic(seconds=3600)(making.discard_old)
