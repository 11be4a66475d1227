from datetime import timedelta

import pytest
from playwright.sync_api import expect

from registry.models.site_dates import today_at
from registry.services.jobs.runner import drain
from registry.services.reviews import flow
from tests.browser.checks import findings
from tests.registry.helpers import example, revise, store
from tests.reviews.helpers import upcoming
from tests.web.plant import PASSWORD, member

CODE = "TK-101-OVERFILL"


@pytest.fixture
def sign_in(page, live_server, transactional_db):
    def as_user(name):
        page.goto("about:blank")
        page.context.clear_cookies()
        page.goto(f"{live_server.url}/my-work/")
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="My work")).to_be_visible()

    yield as_user
    page.goto("about:blank")


def test_a_review_goes_from_due_through_sent_back_to_approved(page, sign_in, live_server):
    engineer, manager = member("engineer"), member("safety_manager")
    data = example()
    hazard = store(data, engineer)
    drain()
    flow.bring_forward(manager, upcoming(CODE), reason="Before the inspection.")
    status = page.locator("#review-title .badge")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def take_up(user, task):
        sign_in(user.username)
        page.locator(f"#{task}").get_by_role("link", name=hazard.name).click()

    take_up(manager, "assign")
    expect(page.get_by_text("Due today")).to_be_visible()
    page.get_by_label("Reviewer").select_option(label="engineer")
    press("Assign")
    expect(status).to_have_text("Assigned")

    take_up(engineer, "review")
    press("Start the review")
    page.get_by_role("link", name="Go through the checklist").click()
    for answer in page.get_by_label("Yes").all():
        answer.check()
    assert findings(page) == []
    press("Save")
    page.get_by_label("Findings").fill("All in order.")
    press("Submit for approval")
    expect(status).to_have_text("Submitted")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)

    take_up(manager, "approve")
    page.get_by_label("What is still to be done").fill("The trip has no test record.")
    press("Send back")
    expect(status).to_have_text("Sent back")

    take_up(engineer, "review")
    expect(page.locator(".notice.warning")).to_contain_text("The trip has no test record.")
    record = {"name": "trip.txt", "mimeType": "text/plain", "buffer": b"Closed in 4 s."}
    page.get_by_label("Attach a file").set_input_files(record)
    press("Attach")
    page.get_by_role("link", name="Edit the answers").click()
    trip = page.locator("[data-barrier=TRIP]")
    trip.get_by_role("group", name="Independent", exact=True).get_by_label("No").check()
    trip.get_by_label("Note").fill("Shares the UPS with the alarm.")
    press("Save")
    press("Submit for approval")

    take_up(manager, "approve")
    expect(page.locator("#checklist")).to_contain_text("Shares the UPS with the alarm.")
    with page.expect_download() as download:
        page.get_by_role("link", name="trip.txt").click()
    assert download.value.path().read_bytes() == record["buffer"]
    page.get_by_label("Justification").fill("A second supply is on order.")
    press("Approve")
    expect(page.locator(".field-error")).to_contain_text("needs an expiry date")
    expect(page.get_by_label("Justification")).to_have_value("A second supply is on order.")
    assert findings(page) == []
    until = today_at(hazard.site) + timedelta(days=200)
    page.get_by_label("Accepted until").fill(until.isoformat())
    press("Approve")
    expect(status).to_have_text("Approved")
    following = upcoming(CODE)
    assert (following.due_date, following.previous.approved_by) == (until, manager)

    revise(data | {"top_event": "Petrol overflows"}, engineer)
    page.goto(f"{live_server.url}/hazards/")
    expect(page.get_by_role("row", name=CODE)).to_contain_text("Changed since approval")
