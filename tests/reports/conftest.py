import pytest

from tests.api.helpers import client_of
from tests.registry.helpers import member


@pytest.fixture
def manager(db):
    return member("safety_manager", name="manager")


@pytest.fixture
def api(manager):
    return client_of(manager)
