"""Saved scenarios for the demo plant."""

from typing import Any

from registry.models import Hazard, Site, State, User
from registry.services.explore.changes import read_changes
from registry.services.explore.saved import save_scenario

_SECOND_TRIP = {"action": "add", "name": "Second trip with its own power", "pfd": 0.01}
_SCENARIOS: tuple[tuple[str, str, str, list[dict[str, Any]]], ...] = (
    (
        "TK-101-OVERFILL",
        "Trip out of service",
        "How exposed are we while the inlet valve is overhauled?",
        [{"action": "fail", "code": "TRIP"}],
    ),
    (
        "TK-101-OVERFILL",
        "Duplicate the instrument power",
        "The alarm, the trip and the foam all depend on one supply.",
        [{"action": "set", "code": "UPS", "value": 0.0005}],
    ),
    (
        "TK-101-OVERFILL",
        "Second overfill trip",
        "A separate sensor and valve, proposed to meet the explosion's target.",
        [_SECOND_TRIP | {"threats": ["GAUGE", "ROUTING"]}],
    ),
    (
        "LPG-SPHERE",
        "Monthly wet test of the deluge",
        "The test is shared, so promoting this revises every hazard that relies on the deluge.",
        [{"action": "set", "code": "WET-TEST", "value": 0.03}],
    ),
)


def load(site: Site, accounts: dict[str, User]) -> None:
    for code, name, description, changes in _SCENARIOS:
        save_scenario(
            accounts["engineer"],
            Hazard.objects.get(site=site, code=code),
            name=name,
            description=description,
            changes=read_changes(changes),
            state=State.DESIGN,
        )
