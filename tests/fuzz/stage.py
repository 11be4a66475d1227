"""The demo plant as a target: every request is undone, and nothing can call out."""

import logging
import os
import socket
import threading
import traceback
from contextlib import contextmanager

import pytest
import waitress
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections, transaction

from tests.support.processes import free_port

# 0 is the short run. docs/development/testing.md describes the long ones.
EFFORT = int(os.environ.get("FUZZ_EFFORT", 0))
SEED = int(os.environ.get("FUZZ_SEED", 0))


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def shut_in():
    """Every look-up and connection fails, except to the addresses put into the set it yields."""
    reachable = set()
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def require(address):
        if address not in reachable:
            raise AssertionError(f"Something tried to reach {address}.")

    def guarded_look_up(host, port, *arguments, **options):
        require((host, port))
        return look_up(host, port, *arguments, **options)

    def guarded_connect(self, address):
        require(address)
        return connect(self, address)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", guarded_look_up)
        patch.setattr(socket.socket, "connect", guarded_connect)
        yield reachable


class Findings(logging.Handler):
    """Each kind of fault once, among them the exceptions that the product logs."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.found, self.asked = {}, ""

    def emit(self, record):
        if error := record.exc_info and record.exc_info[1]:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [f for f in frames if "site-packages" not in f.filename][-2:]
            where = " > ".join(f"{'/'.join(f.filename.split('/')[-3:])}:{f.lineno}" for f in ours)
            cause = f"{error!r:.200} for {self.asked:.300}"
            self.add(f"{type(error).__name__} at {where}", cause)

    def add(self, fault, cause):
        if fault not in self.found:
            self.found[fault] = cause
            print(f"{fault}\n    {cause!a}", flush=True)


@contextmanager
def served(findings, reachable):
    """The register on a loopback port. It shares the test's transaction, and keeps no write."""
    shared, django = connections["default"], WSGIHandler()

    def application(environ, start_response):
        connections["default"] = shared
        findings.asked = f"{environ['REQUEST_METHOD']} {environ['REQUEST_URI']}"
        with undone():
            response = django(environ, start_response)
            body = b"".join(response)
            response.close()
        return [body]

    port = free_port()
    reachable.update([("127.0.0.1", port), ("127.0.0.1", str(port))])
    server = waitress.create_server(application, host="127.0.0.1", port=port, threads=1)
    thread = threading.Thread(target=server.run, daemon=True)
    shared.inc_thread_sharing()
    # Django would close a connection that it finds in a transaction between two requests.
    shared.close_if_unusable_or_obsolete = lambda: None
    thread.start()
    try:
        yield f"http://127.0.0.1:{port}"
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: waitress.wasyncore.close_all(server._map))
        thread.join(30)
        del shared.close_if_unusable_or_obsolete
        shared.dec_thread_sharing()
