"""Importing this registers the topic's job kinds and periodic tasks."""

from registry.services.jobs.schedule import periodic
from registry.services.live.clock import DUE_TIMES, keep_time
from registry.services.live.questions import forget_old_answers

periodic(seconds=1, idle_seconds=60, due_times=DUE_TIMES)(keep_time)
periodic(seconds=3600)(forget_old_answers)
