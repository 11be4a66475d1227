"""Actions and incidents."""

from registry.models.actions.actions import Action, ActionStatus, Priority
from registry.models.actions.incidents import Demand, Incident, IncidentKind, Performance

__all__ = [
    "Action",
    "ActionStatus",
    "Demand",
    "Incident",
    "IncidentKind",
    "Performance",
    "Priority",
]
