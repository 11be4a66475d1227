import json

from playwright.sync_api import expect

from registry.services.jobs.runner import drain
from tests.registry.helpers import example
from tests.support.needs import ROOT
from tests.web.plant import TANK, sharing, simple, store, uncertain


def mark(page):
    page.evaluate("window.notReloaded = true")


def not_reloaded(page):
    return page.evaluate("window.notReloaded") is True


def choose(page, data, name="bowtie.json"):
    file = {"name": name, "mimeType": "application/json", "buffer": json.dumps(data).encode()}
    page.get_by_label("Files", exact=True).set_input_files(file)


def test_upload_and_see_the_result_arrive(signed_in):
    page = signed_in
    page.get_by_role("link", name="Upload bow-ties").click()
    page.get_by_label("Files", exact=True).set_input_files(ROOT / "examples/tank-overfill.json")
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_text("This bow-tie is being solved")).to_be_visible()
    mark(page)
    drain()
    expect(page.locator("#answer")).to_contain_text("2.5×10⁻⁵ /yr")
    expect(page.locator("[data-diagram] svg").first).to_contain_text("2.5×10⁻⁵ /yr")
    assert not_reloaded(page)

    show = page.get_by_role("button", name="Show").first
    show.click()
    expect(show).to_have_attribute("aria-pressed", "true")
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Bow-tie as JSON").click()
    assert json.loads(download.value.path().read_text()) == example("tank-overfill")


def test_a_bad_file_then_a_shared_conflict_then_success(signed_in, go):
    page = signed_in
    store(sharing("OLD"))
    go("/upload/")
    choose(page, simple(pfd=7), "wrong.json")
    page.get_by_label("Reason for the change").fill("Test results.")
    page.get_by_role("button", name="Upload").click()
    refusal = page.get_by_role("alert").filter(has_text="Nothing was stored")
    expect(refusal).to_contain_text("wrong.json: barriers[0].pfd")
    expect(refusal).to_be_focused()

    choose(page, sharing("NEW", pfd=0.1))
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("Change the shared items").check()
    # The file and the reason are still there.
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_text("Revised OLD.")).to_be_visible()


def test_the_register_fills_in_and_its_matrix_filters(signed_in, go):
    page = signed_in
    store(simple("BAD", 0.5), simple("FAIR", 1e-3), solve=False)
    go("/hazards/")
    page.get_by_label("Search").fill("haz")
    mark(page)
    drain()
    cell = page.get_by_role("link", name="Periodic, Catastrophic: 1 Intolerable")
    expect(cell).to_be_visible()
    expect(page.get_by_label("Search")).to_have_value("haz")
    assert not_reloaded(page)

    cell.click()
    expect(page.locator("#hazards .code")).to_have_text(["BAD"])
    page.get_by_role("link", name="Remove this filter").press("Enter")
    expect(page.locator("#hazards .code")).to_have_text(["BAD", "FAIR"])


def test_cancel_one_uncertainty_run_and_read_the_next(signed_in, go):
    page = signed_in
    store(uncertain())
    go("/hazards/H/uncertainty/")
    page.get_by_role("button", name="Run").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The calculation was cancelled")).to_be_visible()

    page.get_by_label("Trials").fill("2000")
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    mark(page)
    drain()
    expect(page.locator("#histogram svg")).to_contain_text("target 1×10⁻³ /yr")
    expect(page.locator("#tornado svg")).to_contain_text("Relief valve")
    expect(page.get_by_text("2,000 trials")).to_be_visible()
    assert not_reloaded(page)


def test_a_redraw_keeps_what_is_being_typed(signed_in, go):
    page = signed_in
    store(simple(), solve=False)
    go("/hazards/H/details/")
    page.get_by_label("Reason").fill("Half a sen")
    drain()
    expect(page.locator(".page-head")).to_contain_text("Intolerable")
    page.keyboard.type("tence.")
    expect(page.get_by_label("Reason")).to_have_value("Half a sentence.")


def test_a_page_that_cannot_update_says_so(signed_in, go, console_errors):
    page = signed_in
    store(simple(), solve=False)
    go("/hazards/H/")
    notice = page.get_by_text("it may be out of date")
    page.route("**/hazards/H/", lambda route: route.abort())
    expect(notice).to_be_visible()
    page.unroute_all()
    expect(notice).to_be_hidden()
    assert console_errors
    console_errors.clear()


def test_an_ended_session_leads_to_sign_in(signed_in, go):
    page = signed_in
    store(example("tank-overfill"), solve=False)
    go(TANK)
    page.context.clear_cookies()
    page.wait_for_url(f"**/accounts/login/?next={TANK}")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_sign_out_by_keyboard(signed_in):
    page = signed_in
    page.locator(".account summary").press("Enter")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Sign out")).to_be_hidden()
    page.keyboard.press("Enter")
    for _ in page.locator(".account :is(a, button)").all():
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
