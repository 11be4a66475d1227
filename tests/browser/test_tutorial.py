"""Follows docs/guide/tutorial.md, and fails if it and the pages name different things."""

import re
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from registry.services.accounts import users
from registry.services.jobs.runner import drain
from tests.editor.driver import Editor
from tests.support.needs import ROOT
from tests.web.plant import PASSWORD

TUTORIAL = " ".join((ROOT / "docs/guide/tutorial.md").read_text().split())
ON_SCREEN = set(re.findall(r"\*\*(.+?)\*\*", TUTORIAL)) - {"Bold"}
POWER = "Instrument power fails"


class Reader:
    """Does and sees only what the tutorial names."""

    def __init__(self, page, origin):
        self.page, self.editor, self.met = page, Editor(page, origin), set()

    def named(self, label):
        assert label in ON_SCREEN
        self.met.add(label)
        return label

    def typed(self, text):
        assert f"`{text}`" in TUTORIAL
        return text

    def press(self, label, within="main"):
        words = re.compile(rf"^\W*{re.escape(self.named(label))}\s*[A-Z]?\s*$")
        controls = self.page.locator(f"{within} :is(a, button, summary):visible")
        controls.filter(has_text=words).first.click()

    def open(self, label):
        self.press(label, within="body")

    def fill(self, label, text):
        field = self.page.get_by_label(self.named(label), exact=True)
        field.filter(visible=True).fill(self.typed(text))

    def add(self, button, name, fields=None):
        self.press(button)
        self.editor.name(self.typed(name))
        expect(self.editor.field("Name")).to_have_value(name)
        for label, text in (fields or {}).items():
            self.fill(label, text)

    def click(self, name):
        self.editor.figure(self.named(name)).locator("text").first.click()

    def see(self, *texts):
        for text in texts:
            expect(self.page.locator("main")).to_contain_text(self.named(text), timeout=60_000)

    def see_once_solved(self, *texts):
        self.page.wait_for_load_state()
        drain()
        self.page.reload()
        self.see(*texts)


def draw(reader):
    reader.press("New bow-tie")
    reader.fill("Name", "Petrol in tank T-1")
    reader.fill("Top event", "Tank overfills")
    reader.fill("Code", "T-1")
    reader.add("Add outcome", "Pool fire", {"Target frequency, per year": "1e-4"})
    reader.editor.field(reader.named("Assets")).select_option(label=reader.named("High"))
    reader.add("Add condition", "The spill ignites", {"Probability": "0.2"})
    reader.add("Add threat", "Too much is delivered", {"Frequency, per year": "0.1"})
    reader.add("Add barrier", "High level alarm")
    reader.add("+ Barrier", "Overfill trip")
    reader.editor.solved()
    reader.see("0.02 /yr", "Intolerable")


def say_how_the_barriers_fail(reader):
    reader.click("High level alarm")
    reader.press("Open fault tree")
    reader.add("+ Event", "Operator misses the alarm", {"Probability": "0.1"})
    reader.click("High level alarm")
    reader.add("+ Event", POWER, {"Probability": "0.02"})

    reader.press("Bow-tie")
    reader.click("Overfill trip")
    reader.press("Open fault tree")
    valve = {"Probability": "0.01", "Equipment tag": "XV-1"}
    reader.add("+ Event", "Inlet valve fails to close", valve)
    reader.click("Overfill trip")
    reader.add("+ Event", POWER)
    reader.editor.solved()
    expect(reader.page.locator("#editor-figures")).to_contain_text("7×10⁻⁵ /yr for “Pool fire”")
    reader.press("Save…")
    reader.fill("Reason", "First version")
    reader.press("Save", within="dialog")
    reader.page.wait_for_url("**/hazards/T-1/")


def impair_and_restore(reader):
    reader.open("Equipment")
    reader.press("XV-1")
    reader.press("Record an impairment")
    expect(reader.page.locator("main option:checked")).to_have_text(reader.named("Out of service"))
    reader.fill("Reason", "Actuator removed for repair")
    reader.press("Save")
    reader.open("Home")
    reader.see_once_solved("1 hazard is intolerable now", "Decision needed", "2.4×10⁻³ /yr")
    reader.see("Needs you")
    reader.press("XV-1: Out of service")
    reader.press("Restore")
    reader.page.wait_for_url("**/restore/")
    reader.press("Restore")
    reader.open("Home")
    reader.see_once_solved("No hazard is intolerable now")


def review_and_report(reader):
    page = reader.page
    reader.open("Register")
    page.get_by_role("link", name="Petrol in tank T-1").click()
    page.wait_for_url("**/hazards/T-1/")
    reader.press("Review due")
    reader.see("The current class worsened from tolerable to intolerable")
    reader.press("Open the bow-tie")
    reader.press("Download")
    reader.press("Report as PDF")
    page.get_by_role("heading", name="Hazard report").wait_for()
    reader.see_once_solved()
    with page.expect_download() as download:
        reader.press("Download")
    sheets = PdfReader(BytesIO(download.value.path().read_bytes())).pages
    words = " ".join(" ".join(sheet.extract_text() for sheet in sheets[:2]).split())
    assert f"they share “{POWER}”" in words


def ask_the_api(reader, client):
    reader.open("Settings")
    reader.open("API tokens")
    reader.fill("Name", "Tutorial")
    reader.press("Make the token")
    secret = reader.page.locator("#secret").inner_text()
    [path] = re.findall(r"127\.0\.0\.1:8000(\S+)", TUTORIAL)
    answer = client.get(path, headers={"Authorization": f"Bearer {secret}"})
    for part in ('"risk_class":"tolerable"', '"frequency":0.0004196'):
        assert reader.typed(part) in answer.text
    [fire] = answer.json()["risk"]["current"]["outcomes"]
    assert fire["frequency"] == pytest.approx(0.1 * (0.02 + 0.98 * 0.1 * 0.01) * 0.2)


def test_the_tutorial_can_be_followed_to_the_letter(page, live_server, transactional_db, client):
    users.create_administrator("admin", PASSWORD)
    page.set_default_timeout(60_000)
    reader = Reader(page, live_server.url)
    page.goto(live_server.url)
    page.get_by_label("Username").fill(reader.typed("admin"))
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    reader.see("The register is empty")

    draw(reader)
    say_how_the_barriers_fail(reader)
    reader.see_once_solved("4.2×10⁻⁴ /yr", "about once in 2,400 years", "Tolerable", "behind 95%")
    reader.see("Missed by a factor of 4.2", "PFD 0.12", "PFD 0.03", "Warnings", "7×10⁻⁵ /yr")
    impair_and_restore(reader)
    review_and_report(reader)
    ask_the_api(reader, client)

    page.goto("about:blank")
    assert reader.met == ON_SCREEN
