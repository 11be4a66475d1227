import pytest

from tests.web.plant import Page, member


@pytest.fixture
def engineer(db, client):
    user = member("engineer")
    client.force_login(user)
    return user


@pytest.fixture
def visit(client, engineer):
    """Opens a page as an engineer."""
    return lambda url, **query: Page(client.get(url, query or None))
