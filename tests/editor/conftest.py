import pytest

from tests.editor.driver import Editor
from tests.registry.helpers import member


@pytest.fixture
def editor(page, live_server, transactional_db):
    """The editor in Chromium, as an engineer. It may ask no other origin for anything."""
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_default_timeout(20_000)
    driver = Editor(page, live_server.url)
    driver.sign_in(member("engineer"))
    yield driver
    page.goto("about:blank")
    assert [url for url in requests if not url.startswith(live_server.url)] == []
