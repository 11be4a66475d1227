"""Requests past a limit, to a real Gunicorn that is allowed little memory and processor time."""

import json
import re
import resource
import socket
import sys

import psutil
import pytest

from tests.limits import files
from tests.limits.capped import MEMORY_BYTES
from tests.support.needs import ROOT
from tests.support.processes import running
from tests.support.registers import new_register
from tests.support.service import Client

MB = files.MB
SECONDS_FOR_ALL = 20
# One process makes the account and then serves, since Django is slow to start.
SERVER = """
import django
django.setup()
from django.db import connection
from gunicorn.app.wsgiapp import run
from registry.models import User
from registry.services.accounts import tokens, users
from registry.services.base import permissions
users.create_administrator("admin", "a long test password")
_row, token = tokens.create_token(permissions.SYSTEM, User.objects.get(), name="test")
print("Token", token, flush=True)
connection.close()
run()
"""


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    env = new_register(tmp_path_factory.mktemp("limits"), DJANGO_SETTINGS_MODULE="bowtie.settings")
    serve = [sys.executable, "-c", SERVER, "--config=python:bowtie.gunicorn", "--bind=127.0.0.1:0"]
    with running(serve, env=env, cwd=ROOT) as server:
        started = r"Token (\S+).*Listening at: (\S+).*Booting worker with pid: (\d+)"
        token, address, pid = server.wait_until(
            lambda: re.search(started, server.output, re.DOTALL), "Gunicorn", seconds=180
        ).groups()
        client = Client(f"{address}/api/v1", token)
        assert client.post("/hazards/", json=json.loads(files.document())).status_code == 201
        worker = psutil.Process(int(pid))
        worker.rlimit(resource.RLIMIT_AS, (worker.memory_info().vms + MEMORY_BYTES,) * 2)
        worker.rlimit(resource.RLIMIT_CPU, (int(worker.cpu_times().user) + SECONDS_FOR_ALL,) * 2)
        yield client


def post(route, body):
    return lambda api: api.post(route, json=body())


PAST_A_LIMIT = {
    "document": (post("/hazards/", lambda: " " * 20 * MB), "larger than 20 MB"),
    "other body": (post("/areas/", lambda: " " * 20 * MB), "larger than 20 MB"),
    "nesting": (post("/areas/", lambda: json.loads("[" * 400 + "]" * 400)), "320 levels"),
    "list": (post("/webhooks/", lambda: {"events": [None] * MB}), "at most 200 entries"),
    "changes": (
        post("/hazards/H/what-if/", lambda: {"changes": [{}] * 100_000}),
        "at most 100",
    ),
    "query": (lambda api: api.get("/hazards/?" + "a&" * 1001), "at most 1,000 fields"),
    "uploads": (
        lambda api: api.post("/imports/", files=[("files", ("a.json", "{}"))] * 101),
        "at most 100 files",
    ),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_request_past_a_limit_is_refused_and_told_the_limit(api, name):
    send, words = PAST_A_LIMIT[name]
    answer = send(api)
    assert answer.status_code == 400
    assert words in answer.json()["detail"]
    assert len(answer.content) < 20_000


def test_a_body_that_is_too_large_is_refused_before_it_is_sent(api):
    port = int(re.search(r":(\d+)", api.address)[1])
    with socket.create_connection(("127.0.0.1", port), timeout=60) as connection:
        connection.sendall(
            b"POST /api/v1/hazards/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
            % (32 * MB + 1)
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_body_in_chunks_is_read_and_has_the_same_limit(api):
    def send(*chunks):
        headers = {"Content-Type": "application/json"}
        return api.post("/hazards/", data=iter(chunks), headers=headers)

    text = files.document(code="CHUNKED").encode()
    assert send(text[:9], text[9:]).status_code == 201
    refused = send(*[b" " * MB] * 32, b" ")
    assert refused.status_code == 413
    assert "32 MiB" in refused.json()["detail"]


def test_an_address_has_room_for_a_long_query_and_no_more(api):
    assert api.get("/hazards/?search=" + "a+" * 4000).status_code == 200
    refused = api.get("/hazards/?search=" + "a+" * 4100)
    assert refused.status_code in (400, 414)
    assert "8190" in refused.text
