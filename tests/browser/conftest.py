import pytest

from tests.web.plant import PASSWORD, member


@pytest.fixture
def signed_in(page, live_server, transactional_db):
    """The home page, signed in as an engineer by the keyboard.

    Tests solve with `drain()`, so that they can look at a page before its result exists.
    """
    member("engineer")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(live_server.url)
    page.get_by_label("Username").fill("engineer")
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_url(f"{live_server.url}/")
    yield page
    # Stops the polling before the tables are emptied.
    page.goto("about:blank")
    assert [url for url in requests if not url.startswith(live_server.url)] == []


@pytest.fixture
def go(signed_in, live_server):
    return lambda path: signed_in.goto(live_server.url + path)
