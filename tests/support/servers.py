"""Throw-away PostgreSQL and Redis servers on loopback."""

import os
import pwd
import secrets
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import psycopg

from tests.support.needs import need
from tests.support.processes import Process, free_port, running

# The variable that holds PORT:PASSWORD of the server of one `scripts/test`.
SHARED_POSTGRES = "TEST_POSTGRES"


@dataclass
class Postgres:
    port: int
    password: str
    command: list = field(default_factory=list)
    options: dict = field(default_factory=dict)
    life: ExitStack = field(default_factory=ExitStack)
    process: Process | None = None

    def start(self):
        started = running(self.command, stop_signal=signal.SIGINT, **self.options)
        self.process = self.life.enter_context(started)
        self.process.wait_until(lambda: accepts_connections(self), "PostgreSQL to start")

    def stop(self, *, crash=False):
        """A crash writes no checkpoint, so that the next start has to recover."""
        if crash:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait(60)
        self.life.close()

    def url(self, database):
        return f"postgres://postgres:{self.password}@127.0.0.1:{self.port}/{database}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self, template="template1"):
        """The URL of a new database, which is empty unless it copies another."""
        name = f"register_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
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
        server.command, server.options = serve, options
        try:
            server.start()
            yield server
        finally:
            server.stop()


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
