from registry.models.actions import Action
from registry.services.jobs.runner import drain
from tests.actions.helpers import better, priced, save
from tests.browser.checks import TABLET, findings
from tests.web.plant import PASSWORD, member, store


def test_from_a_near_miss_to_a_verified_action(page, live_server, transactional_db):
    def sign_in(name, path):
        page.goto("about:blank")
        page.context.clear_cookies()
        page.goto(live_server.url + path)
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url(live_server.url + path)

    def press(name):
        page.get_by_role("button", name=name).click()

    engineer = member("engineer")
    member("safety_manager")
    hazard = store(priced(deaths=1, target_frequency=2e-7) | {"name": "Unbroken" * 20})
    scenario = save(hazard, engineer, better(0.001))
    page.set_viewport_size(TABLET)

    sign_in("engineer", "/hazards/H/incidents/")
    page.get_by_role("link", name="Record one").click()
    page.get_by_label("What happened").fill("Level ran high")
    page.get_by_label("Threat that occurred").select_option("T")
    page.get_by_role("radiogroup", name="Name of B").get_by_label("Failed").check()
    press("Save")
    page.locator("[data-diagram] svg text", has_text="Failed").first.wait_for()

    page.goto(f"{live_server.url}/hazards/H/lopa/")
    page.get_by_text("Each cause is being solved").wait_for()
    drain()
    assert page.locator(".summed").inner_text() == "RRF 500, SIL 2"
    faults = findings(page)

    page.goto(f"{live_server.url}/hazards/H/measures/")
    page.get_by_role("link", name="Propose a measure").click()
    page.get_by_label("Measure", exact=True).fill("Better valve")
    page.get_by_label("What-if scenario").select_option(str(scenario.pk))
    page.get_by_label("Cost to put in place").fill("20000")
    page.get_by_label("Years of service").fill("ten")
    press("Save")
    page.locator("#id_years_error").wait_for()
    page.get_by_label("Years of service").fill("10")
    press("Save")
    page.get_by_text("Its figures will appear here").wait_for()
    drain()
    # 9e-5 a year, of a loss of a million and one death, for ten years.
    page.locator("#alarp", has_text="2,103.12").get_by_text("Required", exact=True).wait_for()
    measure = page.url.removeprefix(live_server.url)

    sign_in("safety_manager", measure)
    page.get_by_label("Owner").select_option(label="engineer")
    press("Adopt, and raise an action")
    page.get_by_role("link", name="Action #").wait_for()
    faults += findings(page)
    action = f"/actions/{Action.objects.get().pk}/"

    sign_in("engineer", action)
    assert "9×10⁻⁵ /yr" in page.locator("#risk-removed").inner_text()
    page.get_by_label("What was done").fill("Valve fitted")
    press("Mark as done")
    page.get_by_text("Someone other than who completed").wait_for()
    assert page.get_by_role("button", name="Verify and close").count() == 0

    sign_in("safety_manager", action)
    press("Verify and close")
    page.get_by_text("Verified by safety_manager").wait_for()
    assert faults + findings(page) == []
    page.goto("about:blank")
