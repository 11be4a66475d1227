"""The wizard in Chromium."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from registry.models import Hazard
from registry.models.worksheets import SavedMapping
from registry.services.jobs.runner import drain
from registry.services.worksheets import importing
from tests.browser.conftest import go, signed_in  # noqa: F401
from tests.worksheets.sheets import HAZOP, PRESSURE

SHEET = (
    HAZOP.replace("Cause", "Why").replace("Recommendation", "Recommendation,Severity,Due")
    .replace("sizing", "sizing,4,03/04/2027")
)  # fmt: skip


def check(page):
    violations = Axe().run(page).response["violations"]
    assert [v["id"] for v in violations if v["impact"] in ("serious", "critical")] == []


def upload(page, text):
    page.get_by_label("Files").set_input_files(
        {"name": "Unit 200.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    page.get_by_role("button", name="Show the preview").click()


def test_a_sheet_is_corrected_stored_and_later_revised(signed_in, go, monkeypatch):  # noqa: F811
    page = signed_in
    store = page.get_by_role("button", name="Store in the register")
    go("/import/")
    upload(page, SHEET)
    expect(page.get_by_role("alert").first).to_contain_text("Cell K2")
    expect(store).to_be_disabled()
    check(page)

    page.get_by_label("Dates", exact=True).select_option("day-first")
    page.get_by_label("C Why").select_option(label="Cause")
    page.get_by_label("4", exact=True).select_option(label="Catastrophic")
    page.get_by_role("button", name="Update the preview").first.click()
    expect(page.locator("#bowties svg")).to_contain_text("PCV-201 fails closed")
    check(page)

    page.get_by_label("Gas detection (2 hazards)").check()
    page.get_by_label("Save as a mapping named").fill("Our HAZOP")
    store.click()
    expect(page.get_by_text("your changes gave a new preview")).to_be_visible()
    assert not Hazard.objects.exists()
    store.click()
    expect(page.get_by_text("Stored.")).to_be_visible()
    hazard = Hazard.objects.get(code=PRESSURE)
    document = hazard.revision.document
    assert document.outcomes[0].severity == {"people": "catastrophic"}
    assert document.barriers[2].shared and str(hazard.actions.get().due_date) == "2027-04-03"
    assert SavedMapping.objects.get().options["columns"] == {"Why": "cause"}

    monkeypatch.setattr(importing, "LARGE_BYTES", 100)
    go("/import/")
    check(page)
    page.get_by_label("Saved mapping").select_option(label="Our HAZOP")
    upload(page, SHEET.replace("closed,0.1", "closed,0.2"))
    expect(page.get_by_role("progressbar")).to_be_visible()
    drain()
    expect(page.locator("#bowties")).to_contain_text("changed from 0.1 /yr to 0.2 /yr")
    store.click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    drain()
    expect(page.get_by_text("Stored.")).to_be_visible()
    check(page)
    go(f"/hazards/{PRESSURE}/details/")
    expect(page.get_by_role("row", name="PSV-201 Unit 200.csv")).to_contain_text("2, 3")
