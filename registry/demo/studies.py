"""A HAZOP and an FMECA in progress. Some rows have their bow-tie, and some serious ones do not."""

from typing import Any

from registry.models import Site, User
from registry.services.studies.studies import add_row, create_study, link_rows, set_threshold

_TANK: dict[str, Any] = {
    "node": "TK-101 storage tank",
    "intent": "Receive and store petrol from the pipeline",
}
_PUMP: dict[str, Any] = {"node": "P-410 cooling pump", "intent": "Circulate cooling water"}
HAZOP: tuple[dict[str, Any], ...] = (
    {
        "parameter": "Level",
        "guide_word": "More",
        "causes": "Level gauge sticks\nWrong tank lined up",
        "consequences": "Overflow and vapour cloud",
        "safeguards": "High level alarm\nIndependent high level trip",
        "mitigations": "Bund",
        "severity": "catastrophic",
        "likelihood": "remote",
    },
    {
        "parameter": "Pressure",
        "guide_word": "Less",
        "event": "Vacuum",
        "causes": "Vent blocked by ice while pumping out",
        "consequences": "Shell buckles and leaks",
        "safeguards": "Winter inspection of the vents",
        "severity": "high",
        "likelihood": "periodic",
        "recommendations": "Fit a heated vacuum breaker",
    },
    {
        "parameter": "Composition",
        "guide_word": "As well as",
        "event": "Water in the product",
        "causes": "Roof drain leaks",
        "consequences": "Floor corrodes",
        "severity": "moderate",
    },
)
FMECA: tuple[dict[str, Any], ...] = (
    {
        "event": "Fails to run",
        "causes": "Bearing seizes",
        "consequences": "Reactor overheats",
        "safeguards": "Low flow alarm",
        "severity": "catastrophic",
        "likelihood": "occasional",
        "probability_index": -3,
        "severity_index": 2,
        "recommendations": "Add vibration monitoring",
    },
    {
        "event": "External leak",
        "causes": "Seal wears",
        "consequences": "Wet floor",
        "safeguards": "Operator rounds",
        "severity": "low",
        "likelihood": "periodic",
        "probability_index": -2,
        "severity_index": 0,
    },
)


def load(site: Site, accounts: dict[str, User]) -> None:
    engineer = accounts["engineer"]
    set_threshold(accounts["manager"], site, -1)
    hazop = create_study(engineer, site=site, kind="hazop", name="Tank farm HAZOP")
    rows = [add_row(engineer, hazop, **_TANK, **cells) for cells in HAZOP]
    link_rows(engineer, hazop, [rows[0].pk], site.hazards.get(code="TK-101-OVERFILL"))
    fmeca = create_study(engineer, site=site, kind="fmea", name="Cooling water FMECA")
    for cells in FMECA:
        add_row(engineer, fmeca, **_PUMP, **cells)
