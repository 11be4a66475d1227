"""Renews the manual's pictures from a new demo plant, in a temporary folder.

.venv/bin/python -m scripts.screenshots [NAME...]
"""

import re
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from io import BytesIO

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.support.browser import QUIET
from tests.support.needs import ROOT
from tests.support.processes import wait_for
from tests.support.service import SOLVE_SECONDS, Client, Launched, environment, launched
from tests.support.tools import find, how_to_get

IMAGES = ROOT / "docs/images"
WIDTH = 1440
# A page that waits for a result redraws itself within about a second.
REDRAW_MS = 2500
ARGUMENTS = [*QUIET, "--disable-lcd-text"]
TANK = "/hazards/TK-101-OVERFILL"


@dataclass
class Picture:
    """The top `height` pixels of the page at `path`, after `steps`."""

    path: str
    height: int
    steps: Callable[[Page], object] | None = None
    user: str = "engineer"


def follow(*links: str) -> Callable[[Page], None]:
    def steps(page: Page) -> None:
        for text in links:
            page.locator("main").get_by_role("link", name=text).first.click()
            page.wait_for_load_state()

    return steps


def select_barrier(page: Page) -> None:
    page.wait_for_selector('#editor[data-state="solved"]')
    page.locator('.diagram-frame g[data-code="PRESSURE-TRIP"] text').first.click()


def preview_worksheet(page: Page) -> None:
    page.get_by_label("Files").set_input_files(ROOT / "examples/worksheets/hazop.csv")
    page.get_by_role("button", name="Show the preview").click()
    page.get_by_role("button", name="Discard").first.wait_for()


def plan_work(page: Page) -> None:
    day = datetime.now(UTC).date() + timedelta(days=14)
    page.get_by_label("Take out of service").fill("XV-101")
    page.get_by_label("From", exact=True).fill(f"{day}T08:00")
    page.get_by_label("Until", exact=True).fill(f"{day}T16:00")
    page.get_by_role("button", name="Work it out").click()
    page.get_by_text("What this assumes").wait_for()


def open_row(text: str) -> Callable[[Page], None]:
    return lambda page: page.locator("main tbody tr", has_text=text).locator("a").first.click()


PICTURES = {
    "hazard": Picture(f"{TANK}/", 1360),
    "home": Picture("/", 900, user="manager"),
    "register": Picture("/hazards/", 800),
    "editor": Picture("/hazards/V-310-OVERPRESSURE/edit/", 860, select_barrier),
    "study": Picture("/studies/", 800, open_row("HAZOP")),
    "what-if": Picture(f"{TANK}/what-if/", 812, follow("Duplicate the", "Open as a what-if")),
    "impairment": Picture("/impairments/", 700, follow("PSV-310"), user="manager"),
    "planner": Picture("/planner/", 910, plan_work),
    "review": Picture("/reviews/", 708, open_row("LOPA-LINE"), user="manager"),
    "lopa": Picture(f"{TANK}/lopa/", 830),
    "totals": Picture("/totals/", 664),
    "import": Picture("/import/", 860, preview_worksheet),
}


def wait_for_jobs(api: Client) -> None:
    def is_idle() -> bool:
        lists = (api.get(f"/api/v1/jobs/?status={status}") for status in ("queued", "running"))
        return not any(jobs.json()["count"] for jobs in lists)

    wait_for(is_idle, "the demo's jobs", SOLVE_SECONDS, pause=0.5)


def sign_in(browser: Browser, demo: Launched, user: str) -> Page:
    [password] = re.findall(rf"^ +{user} +(\S+)$", demo.process.output, re.MULTILINE)
    page = browser.new_page(base_url=demo.address, locale="en-GB")
    page.set_default_timeout(SOLVE_SECONDS * 1000)
    page.goto("/")
    page.get_by_label("Username").fill(user)
    page.get_by_label("Password").fill(password)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page


def take(page: Page, api: Client, name: str) -> None:
    picture, file = PICTURES[name], IMAGES / f"{name}.png"
    page.set_viewport_size({"width": WIDTH, "height": picture.height})
    page.goto(picture.path)
    if picture.steps:
        picture.steps(page)
    wait_for_jobs(api)
    page.wait_for_timeout(REDRAW_MS)
    page.mouse.move(0, 0)
    # A palette makes the file a third of the size.
    shot = Image.open(BytesIO(page.screenshot())).convert("RGB")
    shot.quantize(dither=Image.Dither.NONE).save(file, optimize=True)
    print(f"{file.relative_to(ROOT)}: {file.stat().st_size // 1024} KiB")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PICTURES):
        sys.exit(f"No picture is named {unknown.pop()}. Choose from: {', '.join(PICTURES)}.")
    chromium = find("chromium") or sys.exit(how_to_get("chromium"))
    with (
        tempfile.TemporaryDirectory() as folder,
        launched(environment(BOWTIE_DATA_DIR=folder), "--demo") as demo,
        sync_playwright() as playwright,
    ):
        api = demo.admin()
        wait_for_jobs(api)
        browser = playwright.chromium.launch(executable_path=chromium, args=ARGUMENTS)
        pages = {user: sign_in(browser, demo, user) for user in ("engineer", "manager")}
        for name in names or PICTURES:
            take(pages[PICTURES[name].user], api, name)


if __name__ == "__main__":
    main(sys.argv[1:])
