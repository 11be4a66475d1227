from playwright.sync_api import expect

from tests.browser.conftest import signed_in  # noqa: F401
from tests.operation.helpers import beating
from tests.registry.helpers import bowtie, store


def test_an_open_page_follows_the_worker_without_a_reload(watched, signed_in):  # noqa: F811
    store(bowtie())  # while it is pending, the page polls often
    signed_in.reload()
    banner = signed_in.locator("#worker-banner")
    expect(banner).to_contain_text("No worker is running")
    with beating():
        expect(banner).to_be_hidden(timeout=30_000)
    expect(banner).to_be_visible(timeout=30_000)
    expect(banner).to_contain_text("have no current figures")
