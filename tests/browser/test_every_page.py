import pytest
from django.conf import settings
from django.db import connection

from tests.browser.checks import TABLET, findings
from tests.support.demo import demo_administrator
from tests.web.crawl import crawl, is_page


@pytest.mark.skipif(connection.vendor != "sqlite", reason="The markup is the same on both.")
def test_every_page_of_the_demo_passes_axe_and_fits_a_tablet(page, live_server, client):
    """The `page` fixture fails it for a console error, which a breach of the policy also is."""
    client.force_login(demo_administrator())
    answers, found = crawl(client)
    urls = [url for url, response in answers if is_page(response)]
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size(TABLET)
    page.goto(live_server.url)
    found += findings(page)

    session = client.cookies[settings.SESSION_COOKIE_NAME]
    page.context.add_cookies(
        [{"name": session.key, "value": session.value, "url": live_server.url}]
    )
    for url in [*urls, "/accounts/password/change/", "/accounts/logout/", "/search/?q=level"]:
        assert page.goto(live_server.url + url).ok
        assert page.url == live_server.url + url
        found += findings(page)
    page.goto("about:blank")
    assert not found, "\n".join(map(str, found))
    own = (f"{live_server.url}/", f"blob:{live_server.url}/", "data:")
    assert [url for url in requests if not url.startswith(own)] == []
