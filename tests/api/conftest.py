import pytest

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from tests.api.helpers import client_of


@pytest.fixture
def api(db):
    return client_of(users.create_user(SYSTEM, username="admin", is_superuser=True))
