"""New registers for real processes, copied from one that was migrated once."""

import atexit
import fcntl
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

from tests.support.service import environment, manage

TEMPLATE = "migrated"


@cache
def run_folder():
    """What the pytest processes of one `scripts/test` share."""
    if folder := os.environ.get("TEST_RUN_FOLDER"):
        return Path(folder)
    folder = tempfile.mkdtemp(prefix="bowtie-run-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def made_once(name, make):
    """A folder that `make` fills for whichever process asks first. The others wait."""
    folder, done = run_folder() / name, run_folder() / f"{name}.done"
    with (run_folder() / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            make(folder)
            done.touch()
    return folder


def migrated_sqlite():
    """The file of a migrated database with no users. Copy it; never open it."""
    folder = made_once("sqlite", lambda into: manage(environment(BOWTIE_DATA_DIR=into), "migrate"))
    return folder / "register.sqlite3"


def migrated_postgres(server):
    """The name of a migrated database with no users, to use as a template."""

    def make(folder):
        server.execute(f"DROP DATABASE IF EXISTS {TEMPLATE}")
        server.execute(f"CREATE DATABASE {TEMPLATE}")
        manage(environment(BOWTIE_DATA_DIR=folder, DATABASE_URL=server.url(TEMPLATE)), "migrate")

    made_once(f"postgres-{server.port}-{server.password[:8]}", make)
    return TEMPLATE


def new_register(folder, postgres=None, **variables):
    """The environment of a migrated register with no users, on SQLite unless given a server."""
    folder.mkdir(parents=True, exist_ok=True)
    if postgres:
        variables["DATABASE_URL"] = postgres.new_database(template=migrated_postgres(postgres))
    else:
        shutil.copy(migrated_sqlite(), folder)
    return environment(BOWTIE_DATA_DIR=folder, **variables)
