import pytest
import time_machine

from tests.registry.helpers import member
from tests.reviews.helpers import START


@pytest.fixture
def clock():
    with time_machine.travel(START) as traveller:
        yield traveller


@pytest.fixture
def engineer(db, clock):
    return member("engineer")


@pytest.fixture
def manager(db, clock):
    return member("safety_manager", name="manager")
