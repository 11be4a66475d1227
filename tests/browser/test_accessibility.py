from axe_playwright_python.sync_playwright import Axe

import solver
from registry.demo.plant import HAZARDS, OWN
from registry.services.permissions import SYSTEM
from registry.services.runner import drain
from registry.services.uncertainty import start_uncertainty
from tests.diagrams.legibility import faults
from tests.registry.helpers import example
from tests.web.plant import TABS, TANK, simple, store

TABLET = {"width": 768, "height": 1024}


def findings(page):
    violations = Axe().run(page).response["violations"]
    serious = [v for v in violations if v["impact"] in ("serious", "critical")]
    found = [(page.url, v["id"], v["nodes"][0]["html"][:200]) for v in serious]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append((page.url, "wider than the screen"))
    return found


def test_every_page_passes_axe_and_fits_a_tablet(signed_in, go):
    page = signed_in
    tank = example("tank-overfill")
    tank["events"][1]["distribution"] = {"type": "lognormal", "error_factor": 3}
    tank["name"] = tank["outcomes"][3]["name"] = "Unbroken" * 30
    start_uncertainty(SYSTEM, store(tank), trials=500)
    drain()
    store(simple("PENDING"), solve=False)
    page.set_viewport_size(TABLET)

    found = []
    paths = ["/hazards/", "/hazards/PENDING/", "/upload/", "/accounts/password/change/"]
    for path in paths + [TANK + tab for tab in [*TABS, "replace/"]]:
        go(path)
        found += findings(page)
    page.context.clear_cookies()
    go("/accounts/login/")
    assert found + findings(page) == []


def test_no_text_overlaps_in_the_demos_own_bow_ties(signed_in, go):
    documents = solver.read_files([path for path, *_ in HAZARDS if path.parent == OWN], check=False)
    store(*(document.to_data() for document in documents))
    for document in documents:
        go(f"/hazards/{document.code}/")
        assert faults(signed_in) == [], document.code
