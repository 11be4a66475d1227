import logging
import socket

import pytest

from tests.api.helpers import client_of
from tests.fuzz.samples import Samples
from tests.fuzz.stage import Findings, shut_in
from tests.support.demo import demo_administrator


@pytest.fixture
def findings():
    logging.getLogger().addHandler(handler := Findings())
    yield handler
    logging.getLogger().removeHandler(handler)


@pytest.fixture
def reachable(db):
    with shut_in() as addresses:
        yield addresses


@pytest.fixture
def samples(reachable, settings):
    settings.API_RATE = None
    client = client_of(demo_administrator()).client
    client.raise_request_exception = False
    # Webhooks and feeds are given this port, which the test holds and nothing may call.
    with socket.create_server(("127.0.0.1", 0)) as mock:
        yield Samples(client, f"http://127.0.0.1:{mock.getsockname()[1]}")
