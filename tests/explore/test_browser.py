import pytest
from playwright.sync_api import expect

from registry.services.jobs.runner import drain
from tests.browser.conftest import go, signed_in  # noqa: F401
from tests.browser.test_accessibility import TABLET, findings
from tests.explore.helpers import TANK
from tests.registry.helpers import example, fetch, store


@pytest.mark.usefixtures("signed_in")
def test_explore_save_compare_promote_and_restore(page, go):  # noqa: F811
    def press(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).first.click()

    def settle(shown="#effect"):
        drain()
        expect(page.locator(shown)).to_be_visible()
        page.set_viewport_size(TABLET)
        assert findings(page) == []
        page.set_viewport_size({"width": 1440, "height": 900})

    def keep(name):
        page.get_by_label("Name of the scenario").fill(name)
        press("Save the scenario")

    store(example())
    drain()
    go(f"/{TANK}what-if/")
    page.locator('#what-if-diagram [data-kind="barrier"][data-code="TRIP"] text').first.click()
    press("Fail")
    expect(page.get_by_text("Being solved.")).to_be_visible()
    page.get_by_label("Name of the scenario").fill("Typed while it is solved")
    settle()
    expect(page.get_by_label("Name of the scenario")).to_have_value("Typed while it is solved")
    expect(page.locator("#verdict")).to_contain_text("Intolerable")
    expect(page.locator('[data-code="TRIP"][data-state="impaired"]').first).to_be_visible()
    expect(page.locator("#moves .marker.after", has_text="Vapour cloud explosion")).to_be_visible()
    page.get_by_role("button", name="Event tree").click()
    expect(page.locator('svg[data-view="event-tree"]')).to_be_visible()
    keep("Trip out")

    go(f"/{TANK}what-if/")
    page.get_by_text("Propose a barrier").click()
    page.get_by_label("Name of the barrier").fill("Second trip")
    page.get_by_label("PFD", exact=True).fill("1/100")
    for threat in page.get_by_role("group", name="Prevents").get_by_role("checkbox").all():
        threat.check()
    press("Add the barrier")
    keep("Second trip")
    settle()
    scenario = page.url

    go(f"/{TANK}what-if/")
    for name in ("Trip out", "Second trip"):
        page.get_by_role("checkbox", name=name).check()
    press("Compare the ticked")
    settle("#side-by-side")
    expect(page.get_by_role("row", name="Vapour cloud")).to_contain_text("100 times lower")

    page.goto(scenario)
    press("Promote to a revision", "link")
    settle()
    page.get_by_label("Reason for the change").fill("Approved by the study team.")
    press("Save as a new revision")
    settle("#history")
    expect(page.locator("#history")).to_contain_text("Barrier added: Second trip (PFD: 0.01)")
    press("Effect on risk", "link")
    settle()
    expect(page.get_by_role("row", name="Vapour cloud").first).to_contain_text("2.5×10⁻⁷ /yr")

    press("Restore revision 1", "link")
    page.get_by_label("Reason for the change").fill("The project was put off.")
    press("Restore as a new revision")
    assert fetch("TK-101-OVERFILL").revision.data == example()

    go("/register-as-of/")
    settle("#hazards")
    page.get_by_label("Date", exact=True).fill("2001-01-01")
    press("Show")
    expect(page.get_by_text("The register was empty then")).to_be_visible()
