"""Losses, sources, owners and proposed measures for the demo plant."""

from datetime import timedelta
from typing import Any

import solver
from registry.models import Hazard, Site, State, User
from registry.models.decisions import Measure
from registry.models.site_dates import today_at
from registry.services.core import hazards
from registry.services.decisions import measures
from registry.services.decisions.owners import set_barrier_owner
from registry.services.decisions.scales import scales_row, set_scales
from registry.services.explore.changes import read_changes
from registry.services.explore.saved import save_scenario

# By outcome: the loss, the deaths and the exposure.
_AMOUNTS: dict[str, dict[str, tuple[float, float, float]]] = {
    "LPG-SPHERE": {"DISPERSES": (1.5e5, 0, 1), "POOL-FIRE": (4e6, 0, 1), "BLEVE": (9e7, 30, 0.7)},
    "V-310-OVERPRESSURE": {"JET-FIRE": (2e6, 3, 1), "UNIT-LOST": (2.5e7, 0, 1)},
    "NH3-CHILLER": {"GASSED": (2e5, 1, 1), "PLUME": (1.2e6, 0, 0.5)},
    "ACID-UNLOADING": {"BURNS": (2.5e4, 0, 1), "RIVER": (8e5, 0, 1)},
}
_SOURCE = "Illustrative value, agreed in the demo's workshop."
_OWNED = ("DELUGE", "LPG-ISOLATION", "PRESSURE-TRIP", "PRESSURE-ALARM", "RELIEF", "KERB", "TRIP")


def load(site: Site, accounts: dict[str, User]) -> None:
    engineer = accounts["engineer"]
    set_scales(accounts["manager"], site, scales_row(site).definition | {"currency": "GBP"})
    for code, amounts in _AMOUNTS.items():
        _quantify(engineer, site.hazards.get(code=code), amounts)
    for barrier in site.barriers.filter(code__in=_OWNED):
        set_barrier_owner(accounts["manager"], barrier, engineer)
    _propose_from_scenarios(site, accounts)
    _propose_by_judgement(site, engineer)


def _quantify(user: User, hazard: Hazard, amounts: dict[str, tuple[float, float, float]]) -> None:
    data = hazard.revision.data
    for outcome in data["outcomes"]:
        outcome |= zip(
            ("loss", "deaths", "exposure"), amounts.get(outcome["code"], ()), strict=False
        )
    for item in (*data["threats"], *data["barriers"]):
        if not item.get("shared") and item.keys() & {"frequency", "pfd"}:
            item["source"] = _SOURCE
    hazards.replace_document(
        user,
        hazard,
        solver.parse_document(data),
        expected_revision=hazard.revision_number,
        reason="Losses, deaths and sources were added for the plant's totals.",
    )


def _propose_from_scenarios(site: Site, accounts: dict[str, User]) -> None:
    engineer, manager = accounts["engineer"], accounts["manager"]

    def propose(code: str, title: str, change: dict[str, Any], **fields: Any) -> Measure:
        hazard = site.hazards.get(code=code)
        changes = read_changes([change])
        scenario = save_scenario(engineer, hazard, name=title, changes=changes, state=State.DESIGN)
        return measures.propose_measure(engineer, hazard, title=title, scenario=scenario, **fields)

    def added(name: str, pfd: float, threat: str) -> dict[str, Any]:
        return {"action": "add", "name": name, "pfd": pfd, "threats": [threat]}

    propose(
        "LPG-SPHERE",
        "Drain through a closed, heated pot",
        added("Closed drain pot", 0.1, "DRAINING"),
        cost=45_000,
        yearly_cost=500,
        years=20,
    )
    propose(
        "V-310-OVERPRESSURE",
        "Second relief valve on the separator",
        {"action": "set", "code": "RELIEF", "value": 0.001},
        cost=120_000,
        years=25,
    )
    propose(
        "TK-101-OVERFILL",
        "Line-up check by a second operator",
        added("Second line-up check", 0.1, "ROUTING"),
        yearly_cost=6_000,
        years=10,
    )
    propose(
        "LOPA-LINE",
        "High pressure trip to SIL 2",
        added("High pressure trip", 0.002, "DEMAND"),
        cost=350_000,
        years=20,
    )
    bracing = propose(
        "NH3-CHILLER",
        "Brace the small-bore pipework",
        added("Pipe bracing", 0.1, "FATIGUE"),
        cost=900,
        years=15,
    )
    due = today_at(site) + timedelta(days=45)
    measures.adopt_measure(manager, bracing, owner=engineer, due_date=due, priority="high")
    hard_pipe = propose(
        "ACID-UNLOADING",
        "Replace the hose with a loading arm",
        {"action": "set", "code": "HOSE-BURSTS", "value": 0.002},
        cost=85_000,
        years=15,
    )
    reason = "The cost is grossly disproportionate. Hoses will be renewed every year instead."
    measures.reject_measure(manager, hard_pipe, reason=reason)


def _propose_by_judgement(site: Site, engineer: User) -> None:
    measures.propose_measure(
        engineer,
        site.hazards.get(code="LPG-SPHERE"),
        title="Move the workshop away from the sphere",
        description="The harm is that of the HSE's published example of a cost-benefit check.",
        cost=90_000,
        years=25,
        alarp={
            "frequency_avoided": 1e-5,
            "casualties": {
                "death": 20,
                "permanent_injury": 40,
                "serious_injury": 100,
                "slight_injury": 200,
            },
        },
    )
    entry = site.hazards.get(code="VESSEL-ENTRY")
    for title, cost, correction, removed, cost_factor in (
        ("Lockable covers on open manways", 3_500, "most_of_it", 0.75, 1),
        ("Inspect by drone, with nobody entering", 240_000, "eliminated", 1, 20),
    ):
        judged = {"exposure": "weekly_to_monthly", "probability": "unusual"}
        measures.propose_measure(
            engineer,
            entry,
            title=title,
            cost=cost,
            fine=judged | {"consequence": "a_death", "correction": correction},
            pickers={"consequence": "very_serious", **judged}
            | {"fraction_removed": removed, "cost_factor": cost_factor},
        )
