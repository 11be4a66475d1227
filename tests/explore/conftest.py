import pytest

from registry.services.jobs.runner import drain
from tests.api.helpers import client_of
from tests.registry.helpers import example, member, store


@pytest.fixture
def engineer(db):
    return member("engineer")


@pytest.fixture
def api(engineer):
    return client_of(engineer)


@pytest.fixture
def tank(db):
    hazard = store(example())
    drain()
    return hazard
