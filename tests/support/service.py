"""A register that runs as real processes, and a client for it."""

import os
import re
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

import requests

from tests.support.needs import ROOT
from tests.support.processes import Process, running, wait_for
from tests.support.runtime import runtime_bin

PYTHON = str(runtime_bin() / "python")
MANAGE = [PYTHON, str(ROOT / "manage.py")]
# Long enough for a first compile of the kernel on a busy machine.
SOLVE_SECONDS = 240


def environment(**variables):
    """This process's environment without any settings of a register, plus `variables`."""
    ours = ("BOWTIE_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PG")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {name: str(value) for name, value in variables.items()}


def manage(env, *arguments, status=0, **options):
    command = [*MANAGE, *map(str, arguments)]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=240, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


class Client(requests.Session):
    def __init__(self, address, token=None):
        super().__init__()
        self.address = address.rstrip("/")
        self.trust_env = False  # never through a proxy
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, url, **options):
        return super().request(method, self.address + url, **{"timeout": 60, **options})

    def save(self, document):
        response = self.post("/api/v1/hazards/", json=document)
        assert response.status_code == 201, response.text

    def result(self, code):
        """The hazard's result, or None while it is not up to date."""
        response = self.get(f"/api/v1/hazards/{code}/result/")
        assert response.status_code in (200, 202), response.text
        return response.json() if response.status_code == 200 else None

    def await_result(self, code, pause=0.1):
        return wait_for(lambda: self.result(code), f"the result of {code}", SOLVE_SECONDS, pause)


def admin_client(address, env):
    return Client(address, manage(env, "create_token", "admin").stdout.splitlines()[-1])


@dataclass
class Launched:
    process: Process
    address: str
    env: dict

    def admin(self):
        return admin_client(self.address, self.env)


@contextmanager
def launched(env, *arguments, manage_py=MANAGE, **options):
    """What `scripts/run` starts once it has made the environment."""
    with running([*manage_py, "run", "--port", 0, *arguments], env=env, **options) as process:
        ready = process.wait_until(
            lambda: re.search(r"Ready at (\S+)", process.output), "its address", seconds=120
        )
        yield Launched(process, ready[1], env)
