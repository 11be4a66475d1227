import pytest

from tests.actions.helpers import make_plant


@pytest.fixture
def plant(db):
    return make_plant()
