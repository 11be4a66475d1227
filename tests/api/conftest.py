import pytest

from registry.services import users
from registry.services.permissions import SYSTEM
from tests.api.helpers import client_of


@pytest.fixture
def api(db):
    return client_of(users.create_user(SYSTEM, username="admin", is_superuser=True))
