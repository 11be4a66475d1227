"""Incidents, and actions in every state, for the demo plant."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from registry.models import Site, User
from registry.models.actions import Action, Incident
from registry.models.site_dates import today_at
from registry.services.actions import progress
from registry.services.actions.actions import create_action, import_actions
from registry.services.actions.incidents import record_incident, withdraw_incident


def load(site: Site, accounts: dict[str, User]) -> None:
    engineer, manager = accounts["engineer"], accounts["manager"]
    drive_away, blow_through = _incidents(site, engineer)

    def raised(title: str, days: int, **fields: Any) -> Action:
        due = today_at(site) + timedelta(days=days)
        return create_action(manager, site, title=title, owner=engineer, due_date=due, **fields)

    raised(
        "Put the brake interlock's bypass under a key held by the supervisor",
        -9,
        priority="urgent",
        incident=drive_away,
        barrier=site.barriers.get(code="BRAKE-INTERLOCK"),
    )
    flush = raised(
        "Flush the deluge ring main and replace scaled nozzles",
        12,
        priority="high",
        barrier=site.barriers.get(code="DELUGE"),
        work_order="WO-20512",
    )
    progress.start_action(engineer, flush)
    arm = raised("Fit a barrier arm to the second bay", 5, incident=drive_away)
    progress.complete_action(engineer, arm, evidence="Fitted and tried with a tanker, WO-20377.")
    pot = raised("Drain oil through a closed pot", -20, priority="high", incident=blow_through)
    progress.complete_action(engineer, pot, evidence="Pot installed; the procedure is reissued.")
    progress.verify_action(manager, pot, reason="Watched a drain with the new pot.")
    shower = raised(
        "Trace-heat the safety shower", 30, hazard=site.hazards.get(code="ACID-UNLOADING")
    )
    progress.complete_action(engineer, shower, evidence="Cable laid.")
    progress.reopen_action(manager, shower, reason="The cable is laid, but not yet connected.")
    signs = raised("Repaint the warning signs at the old bay", 60, priority="low")
    progress.cancel_action(manager, signs, reason="The old bay is being demolished.")
    recommendation = {
        "source_key": "demo-gas-plant-14",
        "source_file": "gas-plant-hazop.xlsx",
        "source_sheet": "Node 3",
        "source_row": 14,
        "hazard": site.hazards.get(code="V-310-OVERPRESSURE"),
        "title": "Check the relief valve's size for gas blow-by",
        "owner_text": "Process engineering",
        "due_text": "Before the next turnaround",
    }
    import_actions(engineer, site, [recommendation])


def _incidents(site: Site, engineer: User) -> tuple[Incident, Incident]:
    def recorded(code: str, days_ago: int, kind: str, title: str, **fields: Any) -> Incident:
        at = timezone.now() - timedelta(days=days_ago, hours=3)
        hazard = site.hazards.get(code=code)
        return record_incident(engineer, hazard, kind=kind, title=title, occurred_at=at, **fields)

    recorded(
        "LPG-LOADING",
        210,
        "near_miss",
        "Driver tried to leave before disconnecting",
        threat="DRIVE-AWAY",
        held=["BRAKE-INTERLOCK"],
    )
    drive_away = recorded(
        "LPG-LOADING",
        34,
        "near_miss",
        "Tanker moved two metres while connected",
        description="The interlock had been bypassed to clear a queue. The coupling parted dry.",
        reference="NM-117",
        threat="DRIVE-AWAY",
        failed=["BRAKE-INTERLOCK", "BYPASS-PERMIT"],
        held=["BREAKAWAY"],
    )
    blow_through = recorded(
        "NH3-CHILLER",
        95,
        "incident",
        "Ammonia blew through during an oil drain",
        description="The handle was wedged open. The room was cleared in four minutes.",
        threat="OIL-DRAINING",
        failed=["OIL-VALVE"],
        held=["EXTRACT", "ESCAPE-SET"],
        top_event_occurred=True,
    )
    twice = recorded("LPG-LOADING", 34, "near_miss", "Tanker rolled at bay 2", threat="DRIVE-AWAY")
    withdraw_incident(engineer, twice, reason="The same event as NM-117.")
    return drive_away, blow_through
