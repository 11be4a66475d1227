"""Works the editor as a person does: by what is on the screen, with clicks and keys."""

import os
import time

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.test import Client

from registry.services.jobs.runner import drain


class Editor:
    def __init__(self, page, origin):
        self.page, self.origin = page, origin
        self.panel = page.locator("#editor-panel")
        self.dialog = page.get_by_role("dialog")

    def sign_in(self, user):
        client = Client()
        client.force_login(user)
        name = settings.SESSION_COOKIE_NAME
        cookie = {"name": name, "value": client.cookies[name].value, "url": self.origin}
        self.page.context.add_cookies([cookie])

    def open(self, path):
        self.page.goto(self.origin + path)
        self.drawn()

    def drawn(self):
        self.page.wait_for_selector('#editor[data-state]:not([data-state="drawing"])')

    def work_until(self, is_done):
        """Stands in for the worker."""
        deadline = time.monotonic() + 30
        while not is_done():
            assert time.monotonic() < deadline, self.page.inner_text("#editor-figures")
            if drain():
                deadline = time.monotonic() + 30
            self.page.wait_for_timeout(50)

    def solved(self):
        self.work_until(lambda: self.page.get_attribute("#editor", "data-state") == "solved")
        return self.page.inner_text("#editor-figures")

    def figure(self, name, kind="", nth=0):
        self.drawn()
        kind = f'[data-kind="{kind}"]' if kind else ""
        return self.page.locator(f'.diagram-frame g{kind}[aria-label*="{name}"]').nth(nth)

    def click(self, name, kind="", nth=0):
        self.page.keyboard.press("Escape")
        self.figure(name, kind, nth).locator("text").first.click()

    def press(self, label, within=None):
        (within or self.page).get_by_role("button", name=label, exact=True).first.click()

    def name(self, text):
        self.dialog.locator("input").wait_for()
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Enter")

    def add(self, key, text):
        self.page.keyboard.press(key)
        self.name(text)

    def field(self, label):
        return self.panel.get_by_label(label, exact=True)

    def fill(self, values):
        """A list holds the option to choose. Escape goes back to the diagram."""
        for label, value in values.items():
            if isinstance(value, list):
                self.field(label).select_option(label=value[0])
            else:
                self.field(label).fill(value)
        self.page.keyboard.press("Escape")

    def save(self, reason="Agreed in the workshop"):
        self.press("Save…")
        self.dialog.get_by_label("Reason").fill(reason)
        self.page.keyboard.press("Enter")
        self.page.get_by_text("Saved as revision").wait_for()

    def audit(self, name):
        """Serious axe findings fail. With SCREENSHOTS set to a folder, it also takes a picture."""
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=f"{folder}/{name}.png")
        violations = Axe().run(self.page).response["violations"]
        serious = [v for v in violations if v["impact"] in ("serious", "critical")]
        assert [(v["id"], v["nodes"][0]["html"][:200]) for v in serious] == []
        assert not self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
