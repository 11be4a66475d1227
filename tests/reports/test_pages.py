from datetime import date
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse
from django.utils import translation

from registry.reports import verify_pack
from registry.services.core.sites import default_site
from registry.services.jobs.runner import drain
from registry.web.reports.forms import EvidencePackForm
from tests.registry.helpers import member, other_site
from tests.reports.helpers import text_of
from tests.reviews.helpers import browser_of, solved


def test_rights_and_refusals(manager):
    hazard = solved()
    viewer = browser_of(member("viewer"))
    assert "Evidence pack" not in viewer.get(reverse("web:reports")).text
    assert viewer.get(reverse("web:evidence-pack")).status_code == 403
    stranger = browser_of(member("administrator", other_site()))
    assert stranger.get(reverse("web:hazard-report", args=["H"])).status_code == 404
    for route in ("web:plant-report", "web:evidence-pack"):
        assert stranger.get(reverse(route), {"site": hazard.site_id}).status_code == 404
    backwards = {"first_day": "2020-02-02", "last_day": "2020-02-01"}
    answer = browser_of(manager).get(reverse("web:evidence-pack"), backwards)
    assert "The last day is before the first." in answer.text
    assert viewer.get(reverse("web:plant-report"), {"download": "1"}).status_code == 302


@pytest.mark.parametrize(
    ("language", "typed", "day"),
    [
        ("en", "2020-02-03", date(2020, 2, 3)),
        ("en", "3 Feb 2020", date(2020, 2, 3)),
        ("en", "February 3, 2020", date(2020, 2, 3)),
        ("en", "02/13/2020", date(2020, 2, 13)),
        ("es", "13/02/2020", date(2020, 2, 13)),
        ("es", "02/02/2020", date(2020, 2, 2)),
        ("en", "02/03/2020", None),
        ("es", "12/02/20", None),
    ],
)
def test_a_day_is_taken_in_any_form_that_has_one_reading(manager, language, typed, day):
    with translation.override(language):
        form = EvidencePackForm({"first_day": typed}, default_site())
        assert form.has_error("first_day", "ambiguous") == (day is None)
    assert form.cleaned_data.get("first_day") == day


def test_waiting_and_downloading_in_a_browser(live_server, manager, page):
    solved()
    cookies = browser_of(manager).cookies.values()
    page.context.add_cookies(
        [{"name": each.key, "value": each.value, "url": live_server.url} for each in cookies]
    )

    def serious_findings():
        found = Axe().run(page).response["violations"]
        return [each["id"] for each in found if each["impact"] in ("serious", "critical")]

    def downloaded():
        page.get_by_text("The file is being made.").wait_for()
        drain()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download", exact=True).click()
        return Path(download.value.path())

    page.goto(live_server.url + reverse("web:hazard", args=["H"]))
    page.locator("summary", has_text="Download").click()
    page.get_by_role("link", name="Report as PDF").click()
    assert "Name of H" in text_of(downloaded().read_bytes())
    page.goto(live_server.url + reverse("web:reports"))
    assert serious_findings() == []
    page.get_by_role("button", name="Make the pack").click()
    check = verify_pack.check_pack(downloaded())
    assert (len(check.revisions), check.faults) == (1, [])
    assert serious_findings() == []
