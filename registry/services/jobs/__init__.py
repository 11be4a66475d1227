"""Background work: the queue, its workers and the schedule."""

from registry.services.jobs.queue import (
    KINDS,
    JobControl,
    JobKind,
    cancel_job,
    claim,
    claim_next,
    enqueue,
    enqueue_each,
    finish,
    held,
    promote,
    renew,
    requeue,
    waiting,
)

__all__ = [
    "KINDS",
    "JobControl",
    "JobKind",
    "cancel_job",
    "claim",
    "claim_next",
    "enqueue",
    "enqueue_each",
    "finish",
    "held",
    "promote",
    "renew",
    "requeue",
    "waiting",
]
