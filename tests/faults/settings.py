"""For the processes under test: the product's settings, with shorter waits and the probes."""

from bowtie.settings import *  # noqa: F403
from bowtie.settings import CELERY_BEAT_SCHEDULE, INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.probes.Probes"]
ROOT_URLCONF = "tests.faults.urls"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

JOB_LEASE_SECONDS = 5
JOB_RESEND_SECONDS = 2
SCHEDULE_SECONDS = CELERY_BEAT_SCHEDULE["run-schedule"]["schedule"] = 2
