"""Throw-away PostgreSQL and Redis servers on loopback."""

import os
import pwd
import secrets
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from tests.support.needs import need
from tests.support.processes import free_port, running


@dataclass
class Postgres:
    port: int
    password: str

    def url(self, database):
        return f"postgres://postgres:{self.password}@127.0.0.1:{self.port}/{database}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        """The URL of a new, empty database."""
        name = f"register_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def postgres_server(*, durable=False):
    initdb = Path(need("initdb")).resolve()
    server = Postgres(free_port(), secrets.token_hex(16))
    with tempfile.TemporaryDirectory(prefix="bowtie-postgres-") as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        password = Path(folder, "password")
        password.write_text(server.password)
        password.chmod(0o644)
        create = [initdb, "-D", "data", "-U", "postgres", "-E", "UTF8", "--no-sync"]
        create += ["--locale=C.UTF-8", "--auth=scram-sha-256", f"--pwfile={password}"]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, **options)
        serve = [initdb.with_name("postgres"), "-D", "data", "-h", "127.0.0.1", "-k", ""]
        serve += ["-p", server.port, "-c", f"fsync={durable}"]
        with running(serve, stop_signal=signal.SIGINT, **options) as process:
            process.wait_until(lambda: accepts_connections(server), "PostgreSQL to start")
            yield server


def accepts_connections(server):
    try:
        server.execute("SELECT 1")
    except psycopg.OperationalError:
        return False
    return True


@contextmanager
def redis_server(port=None):
    """Yields the URL of a Redis that keeps nothing on disk."""
    port = port or free_port()
    command = [need("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
    with tempfile.TemporaryDirectory() as folder, running(command, cwd=folder) as process:
        process.wait_until(lambda: "Ready to accept" in process.output, "Redis to start")
        yield f"redis://127.0.0.1:{port}/0"
