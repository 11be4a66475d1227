"""Background work: the queue, its workers and the schedule."""

from registry.services.jobs.queue import (
    KINDS,
    Control,
    JobKind,
    cancel_job,
    claim,
    claim_next,
    enqueue,
    enqueue_each,
    finish,
    give_back,
    held,
    promote,
    renew,
    waiting,
)

__all__ = [
    "KINDS",
    "Control",
    "JobKind",
    "cancel_job",
    "claim",
    "claim_next",
    "enqueue",
    "enqueue_each",
    "finish",
    "give_back",
    "held",
    "promote",
    "renew",
    "waiting",
]
