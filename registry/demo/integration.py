"""A maintenance system that sends its work orders. Nothing here calls another server."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from registry.models import Site, User
from registry.services.base.permissions import SYSTEM
from registry.services.core.tags import find_equipment
from registry.services.integration import aliases, intake, sources, webhooks


def load(site: Site, accounts: dict[str, User]) -> None:
    now = timezone.now().replace(minute=0, second=0, microsecond=0)

    def order(number: int, asset: str, status: str, text: str, **days_ago: float) -> dict[str, Any]:
        times = {name: (now - timedelta(days=days)).isoformat() for name, days in days_ago.items()}
        facts = {"wonum": f"WO-{number}", "siteid": "PLANT", "assetnum": asset, "status": status}
        return facts | {"description": text} | times

    source = sources.create_source(
        SYSTEM,
        site,
        code="maintenance",
        name="Maintenance system",
        profile="maximo",
        siteid="PLANT",
        stale_after_minutes=28 * 24 * 60,
    )
    for alias, tag in (("10004711", "GD-520"), ("HVAC-12", None)):
        equipment = find_equipment([site], tag) if tag else None
        aliases.add_alias(accounts["engineer"], site, alias=alias, equipment=equipment)
    cell = "Replace the sensor cell"
    orders = [
        order(20233, "10004711", "INPRG", cell, actstart=22, changedate=22),
        order(20233, "10004711", "COMP", cell, actstart=22, actfinish=21, changedate=21),
        order(20440, "hv-204", "WAPPR", "Grease the stem", changedate=3),
        order(20446, "HVAC-12", "INPRG", "Change the office air filters", changedate=1),
        order(20452, "10005120", "INPRG", "Recalibrate the scrubber analyser", changedate=0.2),
    ]
    intake.receive_json(accounts["integration"], source, {"member": orders})
    # Switched off before the demo's one transaction ends, so its test event is never sent.
    webhook = webhooks.create_webhook(
        SYSTEM,
        site,
        name="Shift log (example)",
        url="https://shift-log.invalid/events",
        events=["hazard.reclassed", "impairment.started", "impairment.restored", "test.overdue"],
    )
    webhooks.send_test(SYSTEM, webhook)
    webhooks.update_webhook(SYSTEM, webhook, enabled=False)
