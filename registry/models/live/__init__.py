"""What is out of service, what has been tested, and what that does to each hazard."""

from registry.models.live.impairments import (
    Carryover,
    Decision,
    Effect,
    Impairment,
    ImpairmentKind,
    ImpairmentStatus,
    ImpairmentVerdict,
)
from registry.models.live.proof_tests import DueStatus, ProofTest, ProofTestKind, TestedEvent

__all__ = [
    "Carryover",
    "Decision",
    "DueStatus",
    "Effect",
    "Impairment",
    "ImpairmentKind",
    "ImpairmentStatus",
    "ImpairmentVerdict",
    "ProofTest",
    "ProofTestKind",
    "TestedEvent",
]
