"""The database and the cache."""

import os
import sqlite3
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from bowtie.data_folder import make_private
from bowtie.settings.environment import DATA_DIR, env, unreadable_url
from bowtie.settings.sign_in import read_number

SQLITE = "django.db.backends.sqlite3"
POSTGRESQL = "django.db.backends.postgresql"


def wal_is_safe(version: tuple[int, ...]) -> bool:
    """Whether this SQLite has the fix for a rare race that corrupts a write-ahead log."""
    return (
        version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)
    )


def database_settings(url: str) -> dict[str, Any]:
    database: dict[str, Any] = {"ENGINE": SQLITE, "NAME": DATA_DIR / "register.sqlite3"}
    try:
        database = env.db_url_config(url) if url else database
    except ValueError:
        raise unreadable_url("DATABASE_URL") from None
    if database.get("ENGINE") == SQLITE:
        journal = "WAL" if wal_is_safe(sqlite3.sqlite_version_info) else "DELETE"
        options = {
            # A deferred transaction fails at once, without waiting, when it turns into a write.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": f"PRAGMA journal_mode={journal}",
        }
    elif database.get("ENGINE") == POSTGRESQL:
        options = {"connect_timeout": 10}
    else:
        raise ImproperlyConfigured("DATABASE_URL must start with postgres:// or sqlite://.")
    return {
        # A new connection to PostgreSQL about doubles the time of the request that opens it.
        "CONN_MAX_AGE": 1800,
        "CONN_HEALTH_CHECKS": True,
        **database,
        "OPTIONS": options | database.get("OPTIONS", {}),
    }


def cache_settings(engine: str) -> dict[str, Any]:
    """A cache that all processes share, and that lets people sign in while Redis is down."""
    options = {"MAX_ENTRIES": 10_000}
    if engine == SQLITE:
        backend, location = "filebased.FileBasedCache", str(DATA_DIR / "cache")
    else:
        backend, location = "db.DatabaseCache", "bowtie_cache"
    return {
        "BACKEND": f"django.core.cache.backends.{backend}",
        "LOCATION": location,
        "OPTIONS": options,
    }


make_private(DATA_DIR)
DATABASES = {"default": database_settings(env.str("DATABASE_URL", default=""))}
# On PostgreSQL. docs/jobs.md explains them.
WRITE_WAIT_SECONDS: float = read_number(os.environ, "BOWTIE_WRITE_WAIT_SECONDS", 20, 3600)
WRITE_STALL_SECONDS: float = read_number(os.environ, "BOWTIE_WRITE_STALL_SECONDS", 15, 3600)
READ_WAIT_SECONDS: float = read_number(os.environ, "BOWTIE_READ_WAIT_SECONDS", 3, 3600)
CACHES = {"default": cache_settings(DATABASES["default"]["ENGINE"])}
