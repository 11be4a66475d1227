"""Fills an empty register with the demo plant, through the services like any other write."""

import secrets
from importlib import import_module
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

import solver
from registry.demo import LOADED, is_demo
from registry.demo.examples import EXAMPLES
from registry.models import Hazard, HazardStatus, Role, Site, User
from registry.services.accounts import users
from registry.services.base import audit
from registry.services.base.errors import Conflict
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core import equipment, hazards, shared_items, sites, uncertainty

DEMO_HAZARDS = Path(__file__).parent / "hazards"

# Modules of this package whose `load(site, accounts)` adds to the plant, in this order.
TOPICS: tuple[str, ...] = (
    # Before the worker has solved anything.
    "decisions",
    "actions",
    "reviews",
    "live",
    "explore",
    "integration",
    "worksheets",
    "studies",
)

ACCOUNTS = {
    "manager": Role.SAFETY_MANAGER,
    "engineer": Role.ENGINEER,
    "viewer": Role.VIEWER,
    "integration": Role.INTEGRATION,
}

# File, area and owner. A file that defines shared items comes before those that name them.
HAZARDS = (
    (EXAMPLES / "tank-overfill.json", "Tank farm", "engineer"),
    (DEMO_HAZARDS / "lpg-loading.yaml", "LPG storage", "engineer"),
    (DEMO_HAZARDS / "lpg-sphere.yaml", "LPG storage", "manager"),
    (DEMO_HAZARDS / "separator-overpressure.yaml", "Gas plant", "engineer"),
    (EXAMPLES / "gas-leak.json", "Gas plant", "engineer"),
    (EXAMPLES / "lopa-line.json", "Gas plant", "manager"),
    (EXAMPLES / "reactor-burst.json", "Reactor hall", "engineer"),
    (EXAMPLES / "cooling-loss.json", "Reactor hall", "engineer"),
    (EXAMPLES / "drying-tunnel.json", "Reactor hall", "manager"),
    (DEMO_HAZARDS / "vessel-entry.yaml", "Reactor hall", "manager"),
    (DEMO_HAZARDS / "ammonia-release.yaml", "Utilities", "engineer"),
    (DEMO_HAZARDS / "acid-unloading.yaml", "Utilities", "engineer"),
    (EXAMPLES / "drinking-water-initial.json", "Utilities", "engineer"),
    (EXAMPLES / "drinking-water-improved.json", "Utilities", "engineer"),
)

EQUIPMENT = {
    "Tank farm": {
        "LT-101": "Level gauge of TK-101",
        "LSHH-101A": "High level switch A",
        "LSHH-101B": "High level switch B",
        "XV-101": "Inlet valve of TK-101",
        "GD-101": "Gas detector in the bund",
        "P-901": "Foam pump",
    },
    "LPG storage": {
        "GD-210": "LPG gas detectors",
        "XV-210": "LPG shut-off valve",
        "HV-204": "Spring-closed drain valve",
        "ZS-221": "Tanker brake interlock",
        "BC-221": "Breakaway coupling",
        "EFV-221": "Excess flow valve",
        "XV-915": "Deluge valve",
    },
    "Gas plant": {
        "PAH-310": "High pressure alarm",
        "PSV-310": "Relief valve of V-310",
        "PT-311": "Trip pressure transmitters",
        "XV-312": "Inlet shut-off valves",
        "SIS-3": "Safety logic solver",
    },
    "Utilities": {
        "UPS-1": "Instrument power supply",
        "P-910A": "Diesel fire pump A",
        "P-910B": "Diesel fire pump B",
        "PA-001": "Site alarm",
        "LSHH-510": "Suction drum level switch",
        "VT-511": "Compressor vibration probe",
        "HV-514": "Oil drain valve",
        "GD-520": "Ammonia sensor",
        "K-521": "Machine room extract fan",
        "LSHH-560": "Acid tank level switch",
        "AT-590": "Outfall pH analyser",
    },
}


def load_demo() -> dict[str, str] | None:
    """The passwords of the accounts that were made, or None if the demo is there already."""
    with writing():
        if is_demo():
            return None
        if Hazard.objects.exists():
            raise Conflict(_("This register holds real hazards, so the demo was not loaded."))
        site = sites.default_site()
        audit.record(SYSTEM, LOADED, site.code, site=site)
        passwords = {name: secrets.token_urlsafe(12) for name in ACCOUNTS}
        accounts = {name: _account(site, name, password) for name, password in passwords.items()}
        _add_hazards(site, accounts)
        _add_history(site, accounts["engineer"], accounts["manager"])
        for topic in TOPICS:
            import_module(f"registry.demo.{topic}").load(site, accounts)
        return passwords


def _account(site: Site, name: str, password: str) -> User:
    user = users.create_user(SYSTEM, username=name, password=password)
    users.set_role(SYSTEM, user, site, ACCOUNTS[name])
    return user


def _add_hazards(site: Site, accounts: dict[str, User]) -> None:
    engineer = accounts["engineer"]
    names = dict.fromkeys(area for _path, area, _owner in HAZARDS)
    areas = {name: sites.create_area(engineer, site, name=name) for name in names}
    for area, tags in EQUIPMENT.items():
        for tag, name in tags.items():
            equipment.create_equipment(engineer, site, tag=tag, name=name, area=areas[area])
    for path, area, owner in HAZARDS:
        [document] = solver.read_files([path], check=False)
        hazards.create_hazard(
            engineer, document, area=areas[area], owner=accounts[owner], reason="First study."
        )


def _add_history(site: Site, engineer: User, manager: User) -> None:
    """Only the demo's own hazards are revised: the worked examples keep their published figures."""
    chiller = Hazard.objects.get(code="NH3-CHILLER")
    data: dict[str, Any] = chiller.revision.data
    data["barriers"].append(
        {"code": "OIL-POT", "name": "Closed oil pot", "type": "passive_hardware", "pfd": 0.1}
    )
    next(t for t in data["threats"] if t["code"] == "OIL-DRAINING")["barriers"].insert(0, "OIL-POT")
    hazards.replace_document(
        engineer,
        chiller,
        solver.parse_document(data),
        expected_revision=chiller.revision_number,
        reason="Oil is now drained through a closed pot, after a near miss.",
    )

    wet_test = site.shared_items.get(code="WET-TEST")
    shared_items.edit_shared_item(
        engineer,
        wet_test,
        wet_test.definition | {"name": "Quarterly wet test", "pfd": 0.1},
        expected_version=wet_test.version,
        reason="The deluge is now tested every quarter, since blocked nozzles were found.",
    )

    for code, status, reason in (
        ("WATER-INITIAL", HazardStatus.RETIRED, "Superseded by WATER-IMPROVED."),
        ("VESSEL-ENTRY", HazardStatus.DRAFT, "To be quantified at the next workshop."),
    ):
        hazards.update_hazard(manager, Hazard.objects.get(code=code), status=status, reason=reason)
    uncertainty.start_uncertainty(engineer, Hazard.objects.get(code="LPG-LOADING"))
