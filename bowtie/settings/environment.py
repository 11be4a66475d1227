"""Readers of environment variables, and the settings that the other modules depend on."""

import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import environ
from django.core.exceptions import ImproperlyConfigured

from bowtie.data_folder import BASE_DIR as BASE_DIR
from bowtie.data_folder import data_folder
from bowtie.tls import with_tls_verification

Environment = Mapping[str, str]

_TRUE = ("true", "yes", "y", "on", "ok", "1")
_FALSE = ("false", "no", "n", "off", "0")

env = environ.Env()


def read_text(environment: Environment, name: str, default: str = "") -> str:
    """Compose passes a variable that is not set as an empty one."""
    return environment.get(name, "").strip() or default


def read_flag(environment: Environment, name: str) -> bool:
    """Strict, since a misspelt "true" must not switch a protection off."""
    value = read_text(environment, name, "false").lower()
    if value not in _TRUE + _FALSE:
        raise ImproperlyConfigured(f"{name} is {value!r}; it must be true or false.")
    return value in _TRUE


def read_number(
    environment: Environment,
    name: str,
    default: int,
    maximum: int,
    minimum: int = 1,
    hint: str = "",
) -> int:
    if not (value := read_text(environment, name)):
        return default
    if not re.fullmatch("[0-9]{1,9}", value) or not minimum <= int(value) <= maximum:
        raise ImproperlyConfigured(
            f"{name} is {value!r}; it must be a number from {minimum} to {maximum}{hint}."
        )
    return int(value)


def unreadable_url(name: str) -> ImproperlyConfigured:
    """Replaces the parser's own error, which quotes part of the password."""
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
REDIS_URL = with_tls_verification(REDIS_URL)


def time_zone() -> str:
    name: str = env.str("BOWTIE_TIME_ZONE", default="") or "UTC"
    try:
        ZoneInfo(name)
    except (KeyError, OSError, ValueError) as error:
        message = f"BOWTIE_TIME_ZONE is {name!r}; it must be a zone such as Europe/Madrid."
        raise ImproperlyConfigured(message) from error
    return name
