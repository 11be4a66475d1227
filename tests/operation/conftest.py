import pytest

from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from tests.api.helpers import client_of
from tests.operation.helpers import TOKEN


@pytest.fixture
def watched(transactional_db, settings, tmp_path):
    """Heartbeats and probes have threads of their own, which see only what is committed."""
    settings.DATA_DIR = tmp_path
    settings.WORKER_BANNER = True
    settings.METRICS_TOKEN = TOKEN
    settings.PROBE_FRESH_SECONDS = 0
    settings.PROBE_SECONDS = 30


@pytest.fixture
def api(db):
    return client_of(users.create_user(SYSTEM, username="admin", is_superuser=True))
