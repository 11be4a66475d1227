import socket
from contextlib import ExitStack

import pytest

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.integration import allowed_hosts, outbound
from tests.api.helpers import client_of
from tests.integration.helpers import add_tags, loopback_server, new_source


@pytest.fixture(autouse=True)
def own_addresses(monkeypatch):
    """Even with a broken guard, no name is looked up and only the test's servers are reached."""
    own, connect = set(), socket.create_connection

    def resolve(host, port):
        if host.endswith(".test") or host == "127.0.0.1":
            return ["127.0.0.1"]
        raise socket.gaierror

    def connect_to_own(address, *arguments, **options):
        assert address in own, f"{address} is not one of this test's servers"
        return connect(address, *arguments, **options)

    monkeypatch.setattr(outbound, "resolve", resolve)
    monkeypatch.setattr(socket, "create_connection", connect_to_own)
    return own


@pytest.fixture
def serve(own_addresses):
    with ExitStack() as stack:

        def start(**options):
            server = stack.enter_context(loopback_server(**options))
            own_addresses.add(server.server_address)
            return server

        yield start


@pytest.fixture
def server(serve, db):
    """An allowed one."""
    allowed_hosts.allow_host(SYSTEM, host="plant.test")
    return serve()


@pytest.fixture
def root(db):
    return users.create_user(SYSTEM, username="root", is_superuser=True)


@pytest.fixture
def api(root):
    return client_of(root)


@pytest.fixture
def source(db):
    add_tags("P-1", "P-2")
    return new_source()
