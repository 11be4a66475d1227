"""What the other settings modules share."""

from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import environ
from django.core.exceptions import ImproperlyConfigured

from bowtie.data_folder import BASE_DIR as BASE_DIR
from bowtie.data_folder import data_folder
from bowtie.tls import verifying_redis_url

env = environ.Env()


def unreadable_url(name: str) -> ImproperlyConfigured:
    """In place of the parser's own error, which quotes a part of the password."""
    return ImproperlyConfigured(
        f"{name} cannot be read. Check its port, and percent-encode a /, ? or # in the password."
    )


DATA_DIR: Path = data_folder()
DEBUG: bool = env.bool("BOWTIE_DEBUG", default=False)
# Empty means that the embedded worker runs the jobs.
REDIS_URL: str = env.str("REDIS_URL", default="")
try:
    _port = urlsplit(REDIS_URL).port
except ValueError:
    raise unreadable_url("REDIS_URL") from None
REDIS_URL = verifying_redis_url(REDIS_URL)


def time_zone() -> str:
    name: str = env.str("BOWTIE_TIME_ZONE", default="") or "UTC"
    try:
        ZoneInfo(name)
    except (KeyError, OSError, ValueError) as error:
        message = f"BOWTIE_TIME_ZONE is {name!r}; it must be a zone such as Europe/Madrid."
        raise ImproperlyConfigured(message) from error
    return name
