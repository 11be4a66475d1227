"""The system's Chromium, driven by Playwright."""

import os

import pytest

from tests.support.needs import need

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    executable = need("chromium")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright's event loop would make Django refuse every query in this thread.
        patch.setitem(os.environ, "DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        chromium = playwright.chromium.launch(executable_path=executable, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def console_errors():
    """The errors that `page` has logged. A test that expects one checks and clears this list."""
    return []


@pytest.fixture
def page(browser, console_errors):
    """A fresh page. A console error or an uncaught exception fails the test."""

    def note(message):
        if message.type == "error":
            console_errors.append(f"{message.text} ({message.location['url']})")

    context = browser.new_context(viewport={"width": 1440, "height": 900}, locale="en-GB")
    context.on("console", note)
    context.on("weberror", lambda error: console_errors.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert not console_errors, f"The page logged errors: {console_errors}"
