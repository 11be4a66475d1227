"""Jobs and Celery. Jobs live in the database; a Celery message holds only a job's id."""

from bowtie.settings.environment import REDIS_URL

SCHEDULE_SECONDS = 5
JOB_LEASE_SECONDS = 15
JOB_MAX_ATTEMPTS = 3
JOB_RESEND_SECONDS = 8
URGENT_QUEUE = "urgent"

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_DEFAULT_QUEUE = "celery"
CELERY_TASK_IGNORE_RESULT = True
# Acknowledged on receipt: leases cover a killed worker, so Redis need never redeliver.
CELERY_TASK_ACKS_LATE = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# A busy worker must not sit on a message that an idle one could run.
CELERY_WORKER_DISABLE_PREFETCH = True
# Without it Celery connects anew for every job. The tasks check the connection instead.
CELERY_DB_REUSE_MAX = 1000
# In kilobytes. A child that solved a huge model is replaced afterwards.
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 2_000_000
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A save must not hang on a lost Redis: the schedule sends the job again.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 5}

# In memory: what is due is in the database, so beat has nothing to remember.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "run-schedule": {
        "task": "registry.tasks.run_schedule",
        "schedule": SCHEDULE_SECONDS,
        # Ticks that piled up behind a long job are dropped.
        "options": {"queue": URGENT_QUEUE, "expires": 2 * SCHEDULE_SECONDS},
    }
}
