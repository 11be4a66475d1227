import os
import shutil

import pytest
from django.utils import translation
from hypothesis import settings as hypothesis_settings
from hypothesis.internal.conjecture import providers

from bowtie.memory import tune_garbage_collector
from tests.support.browser import browser, console_errors, page  # noqa: F401
from tests.support.registers import migrated_postgres, migrated_sqlite
from tests.support.servers import SHARED_POSTGRES, Postgres, postgres_server, redis_server

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")
# It would also draw on the constants of whichever modules the earlier tests have imported.
providers._get_local_constants = lambda: providers._local_constants

# These start first, so that no core is left idle at the end.
LONG = ("tests/browser/", "tests/access/", "tests/faults/", "tests/install/", "tests/system/")
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_setup"}


def pytest_configure():
    tune_garbage_collector()  # collecting the tests loads much more, and is quicker for it


def pytest_addoption(parser):
    parser.addoption(
        "--database-only", action="store_true", help="only those with a database and no browser"
    )


def uses_database(item):
    return item.get_closest_marker("django_db") or DATABASE_FIXTURES & set(item.fixturenames)


def differs_by_database(item):
    """What Chromium adds to a test is the same on both databases, and costs minutes."""
    is_alike = "browser" in item.fixturenames or item.get_closest_marker("one_database")
    return uses_database(item) and not is_alike


def pytest_collection_modifyitems(config, items):
    if config.getoption("--database-only"):
        config.hook.pytest_deselected(items=[i for i in items if not differs_by_database(i)])
        items[:] = filter(differs_by_database, items)
    elif hasattr(config, "workerinput"):
        items.sort(key=lambda item: not item.nodeid.startswith(LONG))
    tune_garbage_collector()


@pytest.fixture(scope="session")
def postgres():
    """Other tests use it at the same time: one that stops a server needs one of its own."""
    if shared := os.environ.get(SHARED_POSTGRES):
        port, password = shared.split(":")
        yield Postgres(int(port), password)
    else:
        with postgres_server() as server:
            yield server


@pytest.fixture
def redis_url():
    with redis_server() as url:
        yield url


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment):
    """Every pytest process gets a copy of its own of a database that was migrated once."""
    from django.conf import settings
    from django.core.management.commands.flush import Command

    from tests.support.guards import without_guards

    database = settings.DATABASES["default"]
    if "postgresql" in database["ENGINE"]:
        server = request.getfixturevalue("postgres")
        name = server.new_database(template=migrated_postgres(server)).rpartition("/")[2]
        database.update(NAME=name, PORT=server.port, PASSWORD=server.password)
    else:
        shutil.copy(migrated_sqlite(), database["NAME"])

    # Lets Django empty the append-only tables after a test that commits.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Command, "handle", without_guards()(Command.handle))
        yield


@pytest.fixture(autouse=True)
def english():
    """A request in Spanish leaves its language active in the thread."""
    translation.deactivate()


@pytest.fixture(autouse=True)
def empty_cache():
    """Rate limits must not carry over from one test to the next."""
    from django.conf import settings
    from django.core.cache import cache

    if settings.configured:
        cache.clear()
