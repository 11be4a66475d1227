"""The solver's inputs for one state of a document: current, design or inherent."""

from dataclasses import dataclass, field
from functools import cached_property

import solver
from registry.text import digest
from solver.document import DegradationFactor, Document, Event

Overrides = dict[str, bool | float]
# What an override cannot express, by code: `intervals` in hours, and the PFD of the `degraded`.
Changes = dict[str, dict[str, float]]

_MAX_STEM = 80


@dataclass(frozen=True)
class Scenario:
    document_hash: str
    overrides: Overrides = field(default_factory=dict)
    inherent: bool = False
    changes: Changes = field(default_factory=dict)

    @property
    def as_designed(self) -> bool:
        return not (self.overrides or self.inherent or self.changes)

    @cached_property
    def input_hash(self) -> str:
        inputs = [solver.SOLVER_VERSION, self.document_hash, self.overrides, self.inherent]
        return digest([*inputs, self.changes] if self.changes else inputs)

    def applied_to(self, document: Document) -> Document:
        """The document to solve, together with `overrides` and `inherent`."""
        return apply_changes(document, self.changes)


def with_interval(event: Event, hours: float) -> Event:
    if event.channels:
        channels = event.channels.model_copy(update={"test_interval_hours": hours})
        return event.model_copy(update={"channels": channels})
    return event.model_copy(update={"test_interval_hours": hours})


def apply_changes(document: Document, changes: Changes) -> Document:
    """A degraded barrier gains a way to fail and keeps its logic, so it never gets better."""
    if not changes:
        return document
    intervals, degraded = changes.get("intervals", {}), changes.get("degraded", {})
    events = [
        with_interval(e, intervals[e.code]) if e.code in intervals else e for e in document.events
    ]
    taken = set(solver.all_items(document))
    barriers = []
    for barrier in document.barriers:
        update = {}
        if barrier.code in degraded:
            code, number = f"{barrier.code[:_MAX_STEM]}.degraded", 1
            while code in taken:
                number += 1
                code = f"{barrier.code[:_MAX_STEM]}.degraded-{number}"
            taken.add(code)
            factor = DegradationFactor(
                code=code, name=barrier.name, probability=degraded[barrier.code]
            )
            update = {"degradation": [*barrier.degradation, factor]}
        barriers.append(barrier.model_copy(update=update))
    return document.model_copy(update={"events": events, "barriers": barriers})
