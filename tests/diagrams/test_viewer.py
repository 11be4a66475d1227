import struct

import pytest
from axe_playwright_python.sync_playwright import Axe
from lxml import etree
from playwright.sync_api import expect

import solver
from tests.diagrams import models


@pytest.fixture
def viewer(page, site):
    site.document = models.example("tank-overfill")
    site.result = solver.solve(site.document)
    page.goto(site.url)
    page.wait_for_selector("[data-ready]")
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def place(page):
    return page.locator("svg.diagram").bounding_box()


def test_zoom_pan_and_fit_by_keyboard(viewer):
    fitted = place(viewer)
    viewer.locator(".diagram-frame").focus()
    for _ in range(3):
        viewer.keyboard.press("+")
    zoomed = place(viewer)
    assert zoomed["width"] == pytest.approx(fitted["width"] * 1.3**3, rel=0.01)
    viewer.keyboard.press("ArrowRight")
    assert place(viewer)["x"] == pytest.approx(zoomed["x"] - 80, abs=1)
    viewer.keyboard.press("0")
    assert place(viewer)["width"] == pytest.approx(fitted["width"])


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(viewer):
    for _ in range(2):
        press(viewer, "Zoom in")
    before = place(viewer)
    viewer.mouse.move(500, 400)
    viewer.keyboard.down("Control")
    viewer.mouse.wheel(0, -100)
    viewer.keyboard.up("Control")
    viewer.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    zoomed = place(viewer)
    assert zoomed["width"] > before["width"] * 1.2
    share = (500 - before["x"]) / before["width"]
    assert (500 - zoomed["x"]) / zoomed["width"] == pytest.approx(share, abs=0.002)
    viewer.mouse.down()
    viewer.mouse.move(440, 370, steps=3)
    viewer.mouse.up()
    assert place(viewer)["x"] == pytest.approx(zoomed["x"] - 60, abs=1)


def test_two_fingers_zoom(viewer):
    before = place(viewer)["width"]
    touch = viewer.context.new_cdp_session(viewer)
    for kind, spread in (("touchStart", 50), ("touchMove", 75), ("touchMove", 100)):
        points = [{"x": 600 + sign * spread, "y": 400, "id": sign + 1} for sign in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert place(viewer)["width"] == pytest.approx(2 * before, rel=0.05)


def test_collapse_by_click_and_expand_by_key(viewer):
    steps = viewer.locator('[data-threat="GAUGE"]')
    press(viewer, "Collapse Gauge sticks during filling")
    expect(steps).to_have_count(0)
    expect(viewer.get_by_role("button", name="Expand Gauge sticks")).to_be_focused()
    viewer.keyboard.press("Enter")
    expect(steps).to_have_count(3)
    press(viewer, "Collapse all")
    expect(viewer.locator('[data-kind="barrier"]')).to_have_count(0)


def test_a_cut_set_and_shading_survive_a_change_of_view(viewer):
    press(viewer, "Top cut set")
    expect(viewer.get_by_text("Top cut set")).to_have_attribute("aria-pressed", "true")
    viewer.get_by_label("Shading").select_option("type")
    press(viewer, "Fault tree")
    expect(viewer.locator('[data-code="LS-A"][data-lit]')).to_have_count(1)
    expect(viewer.locator('[data-code="TRIP"]').first).to_contain_text("Active hardware")
    press(viewer, "Explosion cut set")
    expect(viewer.locator('[data-kind="outcome"][data-lit]')).to_have_attribute("data-code", "VCE")
    press(viewer, "Clear highlight")
    expect(viewer.locator("[data-lit]")).to_have_count(0)


def test_pointing_at_a_barrier_shows_what_shares_its_dependency(viewer):
    viewer.locator('[data-code="TRIP"] > text').first.hover()
    expect(viewer.locator('[data-code="FOAM"][data-linked]')).to_have_count(6)
    expect(viewer.locator('[data-code="GAUGE"][data-linked]')).to_have_count(0)


def test_downloads_hold_the_whole_diagram_whatever_the_zoom(viewer):
    press(viewer, "Zoom in")
    files = {}
    for kind in ("SVG", "PNG"):
        with viewer.expect_download() as download:
            press(viewer, f"Download {kind}")
        assert download.value.suggested_filename == f"TK-101-OVERFILL-bowtie.{kind.lower()}"
        files[kind] = download.value.path().read_bytes()
    svg = etree.fromstring(files["SVG"])
    assert not svg.xpath("//@style | //@tabindex")
    size = tuple(2 * int(svg.get(side)) for side in ("width", "height"))
    assert struct.unpack(">II", files["PNG"][16:24]) == size
    assert len(files["PNG"]) > 100_000


def test_an_expired_sign_in_keeps_the_diagram_and_says_so(viewer, site):
    site.signed_in = False
    viewer.get_by_label("Shading").select_option("type")
    expect(viewer.get_by_role("alert")).to_contain_text("could not be changed")
    expect(viewer.get_by_label("Shading")).to_have_value("none")
    expect(viewer.locator('[data-kind="top"]')).to_be_visible()


def test_a_viewer_that_is_swapped_into_the_page_works(viewer):
    viewer.evaluate("""async () => {
        const text = await (await fetch("/")).text();
        const fresh = new DOMParser().parseFromString(text, "text/html").querySelector("main");
        document.querySelector("main").replaceWith(fresh);
    }""")
    press(viewer, "Event tree")
    expect(viewer.locator('[data-kind="sequence"]')).to_have_count(7)


def test_a_large_diagram_opens_readable_at_its_top_event(page, site):
    site.document = models.stress()
    page.goto(site.url)
    page.wait_for_selector("[data-ready]")
    expect(page.locator('[data-kind="top"]')).to_be_in_viewport()
    assert place(page)["width"] >= 0.79 * float(page.locator("svg").get_attribute("width"))


@pytest.mark.parametrize("view", models.VIEWS)
def test_axe_finds_nothing(viewer, site, view):
    viewer.goto(f"{site.url}?view={view}&cut_set=ROUTING,UPS")
    viewer.wait_for_selector("[data-ready]")
    assert [violation["id"] for violation in Axe().run(viewer).response["violations"]] == []
