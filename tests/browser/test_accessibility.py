import solver
from registry.demo.plant import DEMO_HAZARDS, HAZARDS
from registry.models import Barrier
from registry.services.base.permissions import SYSTEM
from registry.services.core.uncertainty import start_uncertainty
from registry.services.jobs.runner import drain
from tests.browser.checks import TABLET, findings
from tests.diagrams.legibility import faults
from tests.registry.helpers import example
from tests.web.plant import TANK, simple, store


def test_long_names_and_pending_results_pass_axe_and_fit_a_tablet(signed_in, go):
    page = signed_in
    tank = example("tank-overfill")
    tank["events"][1]["distribution"] = {"type": "lognormal", "error_factor": 3}
    tank["name"] = tank["outcomes"][3]["name"] = "Unbroken" * 30
    start_uncertainty(SYSTEM, store(tank), trials=500)
    drain()
    store(simple("PENDING"), solve=False)
    page.set_viewport_size(TABLET)

    found = []
    paths = ["/", "/hazards/", "/barriers/", "/hazards/PENDING/", "/search/?q=unbroken"]
    paths.append(f"/barriers/{Barrier.objects.get(code='TRIP').pk}/")
    for path in paths + [TANK + tab for tab in ("", "sequences/", "cut-sets/", "uncertainty/")]:
        go(path)
        found += findings(page)
    assert found == []


def test_no_text_overlaps_in_the_demos_own_bow_ties(signed_in, go):
    documents = solver.read_files(
        [path for path, *_ in HAZARDS if path.parent == DEMO_HAZARDS], check=False
    )
    store(*(document.to_data() for document in documents))
    for document in documents:
        go(f"/hazards/{document.code}/")
        assert faults(signed_in) == [], document.code
