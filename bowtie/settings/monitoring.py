"""Health checks, metrics, logs and pruning. See docs/operations/monitoring.md."""

import os
import stat
from contextlib import suppress
from functools import partial

from django.core.exceptions import ImproperlyConfigured

from bowtie.settings.environment import read_number, read_text

_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL")
_MIN_TOKEN_LENGTH = 16


_text = partial(read_text, os.environ)
_number = partial(read_number, os.environ, maximum=36_500)


def _days(name: str, default: int) -> int | None:
    if _text(name).lower() == "forever":
        return None
    return _number(name, default, hint=", or forever")


def _choice(name: str, choices: tuple[str, ...]) -> str:
    by_folded = {choice.lower(): choice for choice in ("", *choices)}
    if _text(name).lower() not in by_folded:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}.")
    return by_folded[_text(name).lower()]


def _logs_go_to_a_file() -> bool:
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(2).st_mode)
    return False


WORKER_SILENCE_SECONDS = _number("BOWTIE_WORKER_SILENCE_SECONDS", 15)
SCHEDULE_SILENCE_SECONDS = _number("BOWTIE_SCHEDULE_SILENCE_SECONDS", 60)
JOB_WAIT_SECONDS = _number("BOWTIE_JOB_WAIT_SECONDS", 600)
WORKER_BANNER = True
PROBE_SECONDS = 2.0
PROBE_FRESH_SECONDS = 0.5

METRICS_TOKEN = _text("BOWTIE_METRICS_TOKEN")
if 0 < len(METRICS_TOKEN) < _MIN_TOKEN_LENGTH:
    raise ImproperlyConfigured(
        f"BOWTIE_METRICS_TOKEN needs {_MIN_TOKEN_LENGTH} characters or more."
    )

KEEP_RESULTS_DAYS = _days("BOWTIE_KEEP_RESULTS_DAYS", 90)
KEEP_JOBS_DAYS = _days("BOWTIE_KEEP_JOBS_DAYS", 30)
KEEP_DELIVERIES_DAYS = _days("BOWTIE_KEEP_DELIVERIES_DAYS", 90)

_level = _choice("BOWTIE_LOG_LEVEL", _LEVELS)
_format = _choice("BOWTIE_LOG_FORMAT", ("json", "text")) or ("text" if os.isatty(2) else "json")
# On by default only for a file: it would flood a terminal, and fill a pipe that nobody reads.
_traffic = {"level": _level or ("INFO" if _logs_go_to_a_file() else "WARNING")}
_quiet = {"level": _level if _level in ("ERROR", "CRITICAL") else "WARNING"}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "bowtie.logs.JsonFormatter"},
        "text": {"()": "bowtie.logs.TextFormatter"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": _format}},
    "root": {"handlers": ["console"], "level": _level or "WARNING"},
    "loggers": {
        "bowtie.requests": _traffic,
        "bowtie.jobs": _traffic,
        "django": {"handlers": [], "level": "NOTSET"},
        # Responses with a 4xx status and short queues are normal.
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        # These log every tick of the schedule.
        **dict.fromkeys(
            ["celery.app.trace", "celery.beat", "celery.worker.strategy"],
            {"level": "DEBUG"} if _level == "DEBUG" else _quiet,
        ),
        # Their debug lines quote headers, addresses and stored values.
        **dict.fromkeys(["httpcore", "oauthlib", "requests_oauthlib", "urllib3"], _quiet),
        **dict.fromkeys(["django.db.backends", "django.template"], _quiet),
        **dict.fromkeys(["fontTools", "numba"], _quiet),
    },
}
