"""Importing this registers the topic's job kinds."""

from registry.services import jobs
from registry.services.reports import making

jobs.KINDS[making.JOB_KIND] = jobs.JobKind(making.make)
