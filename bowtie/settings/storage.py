"""The database and the cache."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from bowtie.data_folder import make_private
from bowtie.settings.environment import DATA_DIR, env, read_number, unreadable_url
from bowtie.tls import read_ca_certificates, trust_ca_certificates, write_bundle

SQLITE = "django.db.backends.sqlite3"
POSTGRESQL = "django.db.backends.postgresql"


def wal_is_safe(version: tuple[int, ...]) -> bool:
    """Whether this SQLite has the fix for a rare race that corrupts a write-ahead log."""
    return (
        version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)
    )


def _has_own_root_file() -> bool:
    with suppress(OSError, RuntimeError):  # a service account may have no home
        return Path("~/.postgresql/root.crt").expanduser().exists()
    return False


def _root_certificates(options: dict[str, Any]) -> dict[str, str]:
    """libpq reads CA certificates from its own file. Set it unless the administrator has."""
    if os.environ.get("PGSSLROOTCERT") or _has_own_root_file():
        return {}
    mode = options.get("sslmode") or os.environ.get("PGSSLMODE")
    if mode == "verify-full" and _ca_bundle:
        return {"sslrootcert": _ca_bundle}
    # This mode checks no name, and anyone can get a certificate from a public authority.
    if mode == "verify-ca" and _plant_certificates:
        return {"sslrootcert": write_bundle(_plant_certificates, DATA_DIR)}
    return {}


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
        options = {"connect_timeout": 10, **_root_certificates(database.get("OPTIONS", {}))}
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
_plant_certificates = read_ca_certificates()
_ca_bundle = trust_ca_certificates(_plant_certificates, DATA_DIR)
DATABASES = {"default": database_settings(env.str("DATABASE_URL", default=""))}
# On PostgreSQL. docs/operations/jobs.md explains them.
WRITE_WAIT_SECONDS: float = read_number(os.environ, "BOWTIE_WRITE_WAIT_SECONDS", 20, 3600)
WRITE_STALL_SECONDS: float = read_number(os.environ, "BOWTIE_WRITE_STALL_SECONDS", 15, 3600)
READ_WAIT_SECONDS: float = read_number(os.environ, "BOWTIE_READ_WAIT_SECONDS", 3, 3600)
CACHES = {"default": cache_settings(DATABASES["default"]["ENGINE"])}
