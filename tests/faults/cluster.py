"""Gunicorn, Celery and Redis as processes that a test can kill and start again."""

import os
import signal
from contextlib import ExitStack

import psycopg

from tests.faults.witness import SETTINGS
from tests.support.needs import ROOT, need
from tests.support.processes import free_port, running
from tests.support.registers import new_register
from tests.support.service import PYTHON


class Cluster:
    def __init__(self, folder, postgres, **variables):
        web, broker = f"127.0.0.1:{free_port()}", free_port()
        self.address, self.redis_url = f"http://{web}", f"redis://127.0.0.1:{broker}/0"
        self.env = new_register(folder, postgres, REDIS_URL=self.redis_url, **SETTINGS, **variables)
        celery = [PYTHON, "-m", "celery", "-A", "bowtie"]
        gunicorn = [PYTHON, "-m", "gunicorn", "--config=python:bowtie.gunicorn"]
        redis = [need("redis-server"), "--bind", "127.0.0.1", "--port", broker]
        self.commands = {
            "redis": [*redis, "--save", "", "--dir", folder],
            "web": [*gunicorn, f"--bind={web}", "--workers=1"],
            # With no word of queues, and no worker for the urgent one.
            "worker": [*celery, "worker", "--concurrency=2"],
            "embedded worker": [PYTHON, "manage.py", "run_worker"],
            "beat": [*celery, "beat"],
            "second beat": [*celery, "beat"],
        }
        self.processes, self._lives = {}, {}

    def up(self, *names):
        """Starts those that are not running."""
        for name in names:
            if name not in self.processes or self.processes[name].poll() is not None:
                self.down(name)
                life = self._lives[name] = ExitStack()
                started = running(self.commands[name], env=self.env, cwd=ROOT)
                process = self.processes[name] = life.enter_context(started)
                if sign := {"redis": "Ready to accept", "web": "Booting worker"}.get(name):
                    process.wait_until(lambda p=process, sign=sign: sign in p.output, name, 120)

    def down(self, *names):
        for name in names:
            if self.processes.pop(name, None):
                self._lives.pop(name).close()

    def kill(self, name):
        os.killpg(self.processes[name].pid, signal.SIGKILL)
        self.processes[name].wait()

    def connect(self):
        return psycopg.connect(self.env["DATABASE_URL"], autocommit=True)

    def sql(self, statement, *values):
        with self.connect() as connection:
            cursor = connection.execute(statement, values)
            return cursor.fetchall() if cursor.description else None
