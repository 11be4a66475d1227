"""What needs the user, from every part of the register."""

from typing import get_args

from registry.models import User
from registry.web.common.alerts import Alert, Level
from registry.web.hazards import alerts as hazards
from registry.web.integration import alerts as integration
from registry.web.live import alerts as live
from registry.web.reviews import alerts as reviews

# Each gives its alerts in a fixed number of queries.
SOURCES = (integration.alerts, live.alerts, hazards.alerts, reviews.alerts)


def alerts_for(user: User) -> list[Alert]:
    """The most pressing first."""
    found = [alert for source in SOURCES for alert in source(user)]
    return sorted(found, key=lambda alert: get_args(Level).index(alert.level))
