import pytest
import time_machine
from django.db import connection
from django.test import override_settings

from tests.access.walking import Walker, undone
from tests.access.world import NOW, World
from tests.backup.helpers import new_register  # noqa: F401


@pytest.fixture(scope="module")
def walker(new_register):  # noqa: F811
    """On the database that TEST_DATABASE names."""
    with (
        new_register(connection.vendor).opened(),
        time_machine.travel(NOW, tick=False),
        override_settings(API_RATE=None),
    ):
        if connection.vendor == "sqlite":  # or each savepoint is a file
            connection.cursor().execute("PRAGMA temp_store = MEMORY")
        with undone():
            yield Walker(World())
