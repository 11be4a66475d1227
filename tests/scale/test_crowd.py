"""`benchmarks.concurrency` for two seconds, with the server and the worker as threads."""

import threading
from contextlib import contextmanager

from django.db import connection
from django.test import Client as Browser
from django.utils import timezone

from benchmarks.plant.crowd import lost_writes, work_at_once
from benchmarks.plant.generate import generate
from benchmarks.plant.soundness import stored_faults
from registry.models import Assessment, Barrier, User
from registry.services.accounts.tokens import create_token
from registry.services.base.permissions import SYSTEM
from registry.services.jobs.runner import drain
from tests.support.service import Client


def clients_of(address, name, count):
    user, browser = User.objects.get(username=name), Browser()
    browser.force_login(user)
    token = create_token(SYSTEM, user, name="Crowd")[1]
    clients = [Client(address, token) for _ in range(count)]
    for client in clients:
        client.cookies["sessionid"] = browser.session.session_key
    return clients


@contextmanager
def worker():
    done = threading.Event()

    def work():
        while not done.wait(0.05):
            drain()
        connection.close()

    thread = threading.Thread(target=work)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
    drain()


def test_twenty_clients_at_once_lose_nothing(live_server):
    generate(5)
    [auditor] = clients_of(live_server.url, "manager", 1)
    clients, since = clients_of(live_server.url, "engineer", 20), timezone.now().isoformat()
    with worker():
        diaries = work_at_once(clients, seconds=2)
    assert [surprise for diary in diaries for surprise in diary.surprises] == []
    assert any(diary.statuses[412] for diary in diaries), "no two edits clashed"
    assert list(lost_writes(auditor, diaries, since)) == []
    assert stored_faults() == {"results": [], "audit": []}

    # The checks do notice.
    editor = next(diary for diary in diaries if diary.edits)
    editor.edits.append(editor.edits[-1])
    editor.writes.append(editor.writes[-1])
    assert len(list(lost_writes(auditor, diaries, since))) >= 3
    Assessment.objects.filter(hazard__code="HAZ-00001", state="current").update(result=None)
    Barrier.objects.filter(code="DELUGE").update(importance=7)
    assert len(stored_faults()["results"]) == 2
    for client in (auditor, *clients):
        client.close()
