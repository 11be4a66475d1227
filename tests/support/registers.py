"""New registers for real processes, copied from one that was migrated once."""

import atexit
import fcntl
import hashlib
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from tests.support.needs import ROOT, need
from tests.support.service import environment, manage

TEMPLATE = "migrated"
SCHEMA_SOURCES = ["registry/migrations/*.py", "registry/models/guards.py", "requirements.txt"]


@cache
def run_folder():
    """What the pytest processes of one `scripts/test` share."""
    if folder := os.environ.get("TEST_RUN_FOLDER"):
        return Path(folder)
    folder = tempfile.mkdtemp(prefix="bowtie-run-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def schema_folder():
    """Kept from one run to the next for as long as the schema stays the same."""
    sources = sorted(path for pattern in SCHEMA_SOURCES for path in ROOT.glob(pattern))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    folder = ROOT / ".pytest_cache" / "schemas" / digest[:16]
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def made_once(name, make, within=None):
    """A folder that `make` fills for whichever process asks first. The others wait."""
    within = within or run_folder()
    folder, done = within / name, within / f"{name}.done"
    with (within / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            make(folder)
            done.touch()
    return folder


def migrated_sqlite():
    """The file of a migrated database with no users. Copy it; never open it."""

    def migrate(folder):
        manage(environment(BOWTIE_DATA_DIR=folder), "migrate")

    return made_once("sqlite", migrate, schema_folder()) / "register.sqlite3"


def migrated_postgres(server):
    """The name of a migrated database with no users, to use as a template."""

    def client(program, url, *arguments):
        command = [Path(need("initdb")).resolve().with_name(program), "--dbname", url, *arguments]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    def migrate(folder):
        url = server.new_database()
        manage(environment(BOWTIE_DATA_DIR=folder, DATABASE_URL=url), "migrate")
        client("pg_dump", url, "--file", folder / "dump.sql")

    def make(_folder):
        dump = made_once("postgresql", migrate, schema_folder()) / "dump.sql"
        server.execute(f"DROP DATABASE IF EXISTS {TEMPLATE}")
        server.execute(f"CREATE DATABASE {TEMPLATE}")
        client("psql", server.url(TEMPLATE), "-X1", "--set=ON_ERROR_STOP=1", "--file", dump)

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
