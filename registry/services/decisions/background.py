"""The periodic task that keeps the digests of hazards up to date."""

from registry.services.decisions.digests import refresh_digests
from registry.services.jobs.schedule import periodic

periodic(seconds=4, idle_seconds=600)(refresh_digests)
