"""Runs the services of docker-compose.yml as plain processes, with no Docker engine."""

import json
import os
import re
import shutil
import subprocess
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import yaml

from tests.support.needs import ROOT, need
from tests.support.processes import free_port, running
from tests.support.registers import migrated_postgres
from tests.support.runtime import runtime_bin
from tests.support.service import SOLVE_SECONDS, environment

COMPOSE_FILE = ROOT / "docker-compose.yml"
VARIABLE = re.compile(r"\$\$|\$\{(\w+):([-?])([^}]*)\}")


def interpolate(text, variables):
    """Compose's `$$`, `${NAME:-default}` and `${NAME:?message}`."""

    def value(match):
        name, kind, default = match.groups()
        if name is None:
            return "$"
        return variables[name] if kind == "?" else variables.get(name, default)

    return VARIABLE.sub(value, text)


def copy_image_files(target):
    """Follow the Dockerfile's COPY lines, so that a file left out of the image is missed."""
    target.mkdir()
    for name in re.findall(r"^COPY (\S+) ", (ROOT / "Dockerfile").read_text(), re.MULTILINE):
        if name == "solver":  # a copy would compile its kernel again
            (target / name).symlink_to(ROOT / name)
        else:
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy2
            copy(ROOT / name, target / name)


class Stack:
    """The file's commands, environment and health checks, with the runtime requirements alone.

    Only addresses and paths differ.
    """

    def __init__(self, folder, postgres, **variables):
        self.app, self.data = folder / "app", folder / "data"
        copy_image_files(self.app)
        self.database_url = postgres.new_database(template=migrated_postgres(postgres))
        web_port, self.redis_port = free_port(), free_port()
        self.address = f"http://127.0.0.1:{web_port}"
        local = {
            r"(0\.0\.0\.0|127\.0\.0\.1):8000": f"127.0.0.1:{web_port}",
            r"postgres://bowtie@postgres:5432/bowtie": self.database_url.replace(
                f":{postgres.password}", ""
            ),
            r"--port=5432": f"--port={postgres.port}",
            r"(redis|127\.0\.0\.1):6379": f"127.0.0.1:{self.redis_port}",
            r'(?<=[ "])/data': str(self.data),
        }
        # As JSON, so that values stay strings: Compose too interpolates after parsing.
        text = json.dumps(yaml.safe_load(COMPOSE_FILE.read_text()))
        escaped = {name: json.dumps(str(value))[1:-1] for name, value in variables.items()}
        text = interpolate(text, {"POSTGRES_PASSWORD": postgres.password, **escaped})
        for pattern, replacement in local.items():
            text = re.sub(pattern, replacement, text)
        self.services = json.loads(text)["services"]
        self.services["redis"]["command"] += ["--bind", "127.0.0.1", "--port", self.redis_port]
        programs = [runtime_bin(), Path(need("initdb")).resolve().parent]
        programs.append(Path(need("redis-server")).parent)
        self.path = os.pathsep.join([*map(str, programs), os.environ["PATH"]])
        self.started, self.processes = {}, {}

    def options(self, name):
        env = environment(PATH=self.path, **self.services[name].get("environment", {}))
        return {"env": env, "cwd": self.app}

    def execute(self, name, command):
        return subprocess.run(
            command, capture_output=True, text=True, timeout=120, **self.options(name)
        )

    def is_healthy(self, name):
        kind, *command = self.services[name]["healthcheck"]["test"]
        shell = {"CMD": [], "CMD-SHELL": ["sh", "-c"]}[kind]
        return self.execute(name, [*shell, *command]).returncode == 0

    def up(self, *names):
        """Start those that are not running."""
        for name in set(names) - self.started.keys():
            self.started[name] = life = ExitStack()
            command = self.services[name]["command"]
            self.processes[name] = life.enter_context(running(command, **self.options(name)))

    def await_health(self, *names):

        def healthy(name):
            time.sleep(1)  # each check starts a program
            return self.is_healthy(name)

        for name in names:
            self.processes[name].wait_until(partial(healthy, name), name, SOLVE_SECONDS)

    def down(self, *names):
        for name in names:
            if name in self.started:
                self.started.pop(name).close()
