"""Generated plants, kept in a folder so that each is made once. Benchmarks run on copies."""

import argparse
import fcntl
import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex
from typing import Any

from benchmarks.measure import ROOT
from tests.support.needs import need
from tests.support.processes import free_port, running
from tests.support.servers import Postgres, accepts_connections
from tests.support.service import environment

Environment = dict[str, str]
DATABASES = ("sqlite", "postgresql")


def python_of(checkout: Path) -> Path:
    """Another checkout needs its own `.venv` only if its requirements differ."""
    own = checkout / ".venv" / "bin" / "python"
    return own if checkout != ROOT and own.exists() else Path(sys.executable)


def inside(env: Environment, *arguments: object, checkout: Path = ROOT) -> str:
    command = [str(python_of(checkout)), "-m", "benchmarks.plant.inside", *map(str, arguments)]
    return subprocess.check_output(command, env=env, cwd=checkout, text=True)


def add_plants_option(parser: argparse.ArgumentParser) -> None:
    default = Path(tempfile.gettempdir(), "bowtie-plants")
    text = "where generated plants are kept (default: %(default)s)"
    parser.add_argument("--plants", type=Path, default=default, metavar="FOLDER", help=text)


@dataclass(frozen=True)
class Plant:
    plants: Path
    hazards: int
    database: str
    seed: int = 0

    @property
    def folder(self) -> Path:
        return self.plants.resolve() / f"{self.database}-{self.hazards}-{self.seed}"

    def make(self, checkout: Path = ROOT) -> None:
        """Unless it is there. One that was left half made is begun again."""
        with self._alone():
            if not self.folder.exists():
                print(f"Generating {self.folder}", file=sys.stderr)
                draft = self.folder.with_suffix(".draft")
                shutil.rmtree(draft, ignore_errors=True)
                draft.mkdir()
                with _opened(draft, self.database, durable=False) as env:
                    inside(env, "generate", self.hazards, self.seed, checkout=checkout)
                draft.rename(self.folder)

    def migrate(self) -> None:
        """Spares each copy the upgrade from the version that made the plant."""
        with self._alone(), _opened(self.folder, self.database) as env:
            inside(env, "update")

    @contextmanager
    def copy(self, checkout: Path = ROOT) -> Iterator[Environment]:
        """The environment of a migrated copy, whose database is running. Nothing else is."""
        self.make(checkout)
        with tempfile.TemporaryDirectory(prefix="bowtie-plant-") as scratch:
            Path(scratch).chmod(0o755)
            with self._alone():
                subprocess.run(["cp", "-a", self.folder, Path(scratch, "plant")], check=True)
            with _opened(Path(scratch, "plant"), self.database) as env:
                if checkout != ROOT:
                    self._check_not_newer(env, checkout)
                inside(env, "update", checkout=checkout)
                yield env

    def _check_not_newer(self, env: Environment, checkout: Path) -> None:
        """An old version on newer tables would fail, or gain from indexes that it never had."""
        for name in inside(env, "migrations").split():
            if not (checkout / "registry" / "migrations" / f"{name}.py").exists():
                sys.exit(
                    f"{self.folder} has the migration {name}, which {checkout} lacks. "
                    "Give --plants a new folder, and that checkout will generate the plants."
                )

    @contextmanager
    def _alone(self) -> Iterator[None]:
        self.plants.mkdir(parents=True, exist_ok=True)
        with self.folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield


@contextmanager
def _opened(folder: Path, database: str, *, durable: bool = True) -> Iterator[Environment]:
    env = environment(BOWTIE_DATA_DIR=folder / "data")
    if database == "sqlite":
        yield env
    else:
        with _postgres(folder / "postgres", durable) as server:
            yield env | {"DATABASE_URL": server.url("postgres")}


@contextmanager
def _postgres(folder: Path, durable: bool) -> Iterator[Any]:
    """A server with PostgreSQL's default settings, on files that outlive it."""
    initdb, password = Path(need("initdb")).resolve(), folder / "password"
    options: dict[str, Any] = {"cwd": folder}
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root
        nobody = pwd.getpwnam("nobody")
        options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
    if not folder.exists():
        folder.mkdir(mode=0o700)
        shutil.chown(folder, options.get("user", os.geteuid()))
        password.write_text(token_hex(16))
        create = [str(initdb), "-D", "data", "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8"]
        create += ["--no-sync", "--auth=scram-sha-256", f"--pwfile={password}"]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, **options)
    server = Postgres(free_port(), password.read_text())
    serve = [initdb.with_name("postgres"), "-D", "data", "-h", "127.0.0.1", "-k", ""]
    serve += ["-p", server.port, "-c", f"fsync={durable}"]
    with running(serve, stop_signal=signal.SIGINT, **options) as process:
        process.wait_until(lambda: accepts_connections(server), "PostgreSQL to start")
        yield server
        server.execute("CHECKPOINT")  # so that it stops at once
