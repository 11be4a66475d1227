"""What-if questions. Asking one changes no revision, no class and nothing in the audit log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.formatting.names import Names
from registry.models import Hazard, Revision, State
from registry.models.explore import WhatIf
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.core.state.conditions import Conditions
from registry.services.core.state.overdue import read_clock
from registry.services.core.state.record import load_plant_record
from registry.services.core.subject import Subject
from registry.services.explore.applying import AppliedChanges, apply_changes
from registry.services.explore.calculations import (
    SolveCase,
    case_of,
    get_or_enqueue_results,
    unsaved_subject,
)
from registry.services.explore.changes import Change, EditNumber, Set, as_data, describe_what_if
from registry.services.explore.effects import WhatIfEffect
from registry.text import digest, to_json

STATES = (State.CURRENT, State.DESIGN)


@dataclass(frozen=True)
class Exploration:
    """`conditions` is what is impaired or overdue, in the state that it starts from."""

    revision: Revision
    state: str
    changes: Sequence[Change]
    applied: AppliedChanges
    conditions: Conditions
    effect: WhatIfEffect

    @cached_property
    def sentences(self) -> list[str]:
        return describe_what_if(self.changes, self.revision.document)

    @cached_property
    def _impaired(self) -> list[str]:
        return [code for codes in self.conditions.outages.values() for code in codes]

    @cached_property
    def _names(self) -> Names:
        return Names(self.revision.document)

    @property
    def affected(self) -> str:
        """The names of what is impaired or overdue."""
        codes = dict.fromkeys([*self._impaired, *self.conditions.overdue])
        return self._names.value("members", list(codes))

    @property
    def unwritten(self) -> str:
        """The names of what was set by an override, since a document cannot say it."""
        return self._names.value("members", list(self.applied.unwritten))

    @cached_property
    def notes(self) -> list[str]:
        """Where a change meets an impairment or an overdue test."""
        names, impaired = self._names, self._impaired
        weakened = {*impaired, *self.conditions.overdue}
        subject = self.conditions.subject
        weakened |= {
            b for b in subject.barriers_depending_on(weakened) if subject.parts_of(b) & weakened
        }
        notes = []
        for change in self.changes:
            if isinstance(change, Set) and change.code in weakened:
                message = _(
                    "{name} is impaired or overdue now. The what-if takes the place of that."
                )
            elif isinstance(change, EditNumber) and change.code in impaired:
                message = _(
                    "{name} is impaired now, which may hide this change. "
                    "Start from the design to see it."
                )
            else:
                continue
            notes.append(message.format(name=names.of(change.code)))
        return notes


def check_state(state: str) -> None:
    if state not in STATES:
        raise Invalid(_("Must be one of: {values}.").format(values=", ".join(STATES)), "state")


def explore(
    actor: Actor,
    hazard: Hazard,
    changes: Sequence[Change],
    state: str = State.CURRENT,
    *,
    revision: Revision | None = None,
) -> Exploration:
    """Raises `Invalid` if the changes do not fit. A past `revision` has only a design state."""
    require(actor, Right.VIEW, hazard.site)
    check_state(state)
    revision = revision or hazard.revision
    inputs = build_inputs(hazard, revision, changes, state)
    matrix = hazard.site.current_matrix().matrix
    effect = WhatIfEffect(*get_or_enqueue_results(actor, inputs.cases, matrix))
    return Exploration(revision, state, changes, inputs.applied, inputs.conditions, effect)


@dataclass(frozen=True)
class WhatIfInputs:
    """`cases` are what must be solved: without the changes, and with them."""

    applied: AppliedChanges
    conditions: Conditions
    cases: list[SolveCase]


def build_inputs(
    hazard: Hazard, revision: Revision, changes: Sequence[Change], state: str
) -> WhatIfInputs:
    applied = apply_changes(revision.document, changes)
    subject, changed = Subject(hazard, revision), unsaved_subject(hazard, applied.document)
    now = timezone.now()
    conditions = Conditions(subject, {}, {})
    if state == State.CURRENT:
        conditions = load_plant_record([subject]).conditions(subject, now)
    scenario = _carry_over_conditions(conditions, changed, applied, now).scenario
    scenario = replace(scenario, overrides=scenario.overrides | applied.unwritten)
    cases = [
        case_of(subject, conditions.scenario),
        case_of(changed, scenario, hypothetical=bool(changes)),
    ]
    return WhatIfInputs(applied, conditions, cases)


def _carry_over_conditions(
    old: Conditions, changed: Subject, applied: AppliedChanges, now: datetime
) -> Conditions:
    """Apply today's impairments and tests to the changed document. A set value wins over both."""
    left = (changed.events | changed.barriers).keys() - applied.settings.keys()
    outages = {outage: [c for c in codes if c in left] for outage, codes in old.outages.items()}
    clocks = {
        code: read_clock(changed.intervals[code], clock.last_tested_at, now)
        for code, clock in old.clocks.items()
        if code in changed.intervals
    }
    return Conditions(changed, outages, clocks)


def get_or_create_what_if(
    actor: Actor, hazard: Hazard, changes: Sequence[Change], state: str
) -> WhatIf:
    """Store the what-if so that it has a URL. The same what-if always gets the same one."""
    require(actor, Right.VIEW, hazard.site)
    check_state(state)
    data = as_data(changes)
    return WhatIf.objects.get_or_create(
        hazard=hazard,
        key=digest([state, data])[:24],
        defaults={"state": state, "changes_text": to_json(data)},
    )[0]
