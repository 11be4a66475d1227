import pytest
import time_machine

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.jobs.runner import drain
from tests.api.helpers import client_of
from tests.live.helpers import NOW
from tests.registry.helpers import example, store


@pytest.fixture
def clock():
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def api(db, clock):
    return client_of(users.create_user(SYSTEM, username="admin", is_superuser=True))


@pytest.fixture
def tank(api):
    hazard = store(example())
    drain()
    return hazard
