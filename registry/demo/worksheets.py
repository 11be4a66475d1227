"""An import that waits at its preview, so that the demo plant keeps its own hazards."""

from registry.demo.examples import EXAMPLES
from registry.exchange.worksheets.options import Options
from registry.models import Site, User
from registry.services.worksheets.importing import start_import
from registry.services.worksheets.mappings import save_mapping
from solver import Source

SHEET = EXAMPLES / "worksheets" / "hazop.csv"


def load(site: Site, accounts: dict[str, User]) -> None:
    engineer, source = accounts["engineer"], Source(SHEET.name, SHEET.read_bytes())
    start_import(engineer, [source], Options(), site=site, study="Unit 200 HAZOP")
    scores = {"1": "low", "2": "moderate", "3": "high", "4": "catastrophic"}
    save_mapping(engineer, site, "Severity scores 1 to 4", Options(severities=scores))
