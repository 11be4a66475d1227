"""Importing this registers the topic's job kinds and periodic tasks."""

from registry.services.jobs.schedule import periodic
from registry.services.live.clock import keep_time
from registry.services.live.questions import forget_old_answers

periodic(seconds=1)(keep_time)
periodic(seconds=3600)(forget_old_answers)
