"""Tables. Read them freely; write only through `registry.services`."""

from registry.models import (
    actions,
    decisions,
    editor,
    explore,
    integration,
    live,
    reports,
    reviews,
    studies,
    worksheets,
)
from registry.models.audit import AuditEntry
from registry.models.barriers import Barrier, BarrierUse
from registry.models.equipment import Equipment, EquipmentUse
from registry.models.hazards import Hazard, HazardStatus, Revision
from registry.models.heartbeats import Heartbeat
from registry.models.jobs import Job, JobStatus, PeriodicRun, Queue
from registry.models.risk import Assessment, OutcomeRisk, Result, RiskClass, SolveStatus, State
from registry.models.shared import ItemKind, SharedItem
from registry.models.sites import Area, RiskMatrix, Site
from registry.models.users import ApiToken, Membership, Role, Scope, User

__all__ = [
    "ApiToken",
    "Area",
    "Assessment",
    "AuditEntry",
    "Barrier",
    "BarrierUse",
    "Equipment",
    "EquipmentUse",
    "Hazard",
    "HazardStatus",
    "Heartbeat",
    "ItemKind",
    "Job",
    "JobStatus",
    "Membership",
    "OutcomeRisk",
    "PeriodicRun",
    "Queue",
    "Result",
    "Revision",
    "RiskClass",
    "RiskMatrix",
    "Role",
    "Scope",
    "SharedItem",
    "Site",
    "SolveStatus",
    "State",
    "User",
    "actions",
    "decisions",
    "editor",
    "explore",
    "integration",
    "live",
    "reports",
    "reviews",
    "studies",
    "worksheets",
]
