from datetime import timedelta

from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from registry.services.jobs.runner import drain
from tests.registry.helpers import example, store
from tests.web.plant import PASSWORD, member


def serious_findings(page):
    found = Axe().run(page).response["violations"]
    return [one["id"] for one in found if one["impact"] in ("serious", "critical")]


def test_plan_take_out_decide_and_restore(page, live_server, transactional_db):
    store(example())
    drain()
    member("safety_manager")
    page.goto(f"{live_server.url}/planner/")
    page.get_by_label("Username").fill("safety_manager")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")

    page.get_by_label("Take out of service").fill("ups-1")
    page.get_by_label("Until").fill(f"{timezone.now() + timedelta(days=3):%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Work it out").click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    drain()
    expect(page.locator("#verdict")).to_contain_text("The budget allows 18 h")
    assert serious_findings(page) == []

    page.get_by_role("link", name="Book UPS-1").click()
    page.get_by_label("Reason").fill("Battery change")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#hazards")).to_contain_text("Being solved")
    drain()
    expect(page.get_by_text("decision is needed")).to_be_visible()
    assert serious_findings(page) == []

    page.get_by_role("link", name="Record a decision").click()
    page.get_by_label("Decision").select_option("stop")
    page.get_by_label("Grounds and conditions").fill("No transfers")
    page.get_by_role("button", name="Record the decision").click()
    expect(page.get_by_text("Stop the operation")).to_be_visible()
    expect(page.get_by_text("decision is needed")).to_have_count(0)
    expect(page.locator("#hazards")).to_contain_text("Intolerable")

    page.get_by_role("link", name="Restore").click()
    page.get_by_role("button", name="Restore").click()
    expect(page.locator("#hazards")).not_to_contain_text("Intolerable")
    page.goto(f"{live_server.url}/risk-over-time/")
    drain()
    expect(page.locator("#steps")).to_contain_text("UPS-1 restored")
    assert serious_findings(page) == []
    page.goto("about:blank")
