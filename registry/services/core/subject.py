"""A hazard with one of its revisions, indexed by what can be impaired or tested.

It reads the stored JSON, so that a change to many hazards need not parse their documents.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.db.models import F

from registry.models import Hazard, Revision
from registry.services.core.scenario import Scenario
from registry.text import digest, tag_key

Data = dict[str, Any]


@dataclass(eq=False)
class Subject:
    hazard: Hazard
    revision: Revision

    @cached_property
    def design(self) -> Scenario:
        return Scenario(digest(self.revision.data))

    @property
    def inherent(self) -> Scenario:
        return replace(self.design, inherent=bool(self.barriers))

    def listed(self, key: str) -> dict[str, Data]:
        return {item["code"]: item for item in self.revision.data.get(key, ())}

    @cached_property
    def events(self) -> dict[str, Data]:
        return self.listed("events")

    @cached_property
    def barriers(self) -> dict[str, Data]:
        return self.listed("barriers")

    @cached_property
    def tags(self) -> dict[str, str]:
        """The key of each event's and barrier's tag, by code."""
        items = (self.events | self.barriers).items()
        return {code: tag_key(item["equipment"]) for code, item in items if "equipment" in item}

    @cached_property
    def tagged(self) -> dict[str, list[str]]:
        codes = defaultdict(list)
        for code, key in self.tags.items():
            codes[key].append(code)
        return dict(codes)

    @cached_property
    def intervals(self) -> dict[str, float]:
        """The test interval in hours of each event that has one."""
        return {
            code: hours
            for code, event in self.events.items()
            if (hours := event.get("channels", event).get("test_interval_hours"))
        }

    def is_initiator(self, code: str) -> bool:
        return "frequency" in self.events.get(code, ())

    @cached_property
    def _gate_inputs(self) -> dict[str, list[str]]:
        return {code: gate["inputs"] for code, gate in self.listed("gates").items()}

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users = defaultdict(list)
        for code, inputs in self._gate_inputs.items():
            for named in inputs:
                users[named].append(code)
        for code, barrier in self.barriers.items():
            controls = [c for f in barrier.get("degradation", ()) for c in f.get("controls", ())]
            for named in filter(None, [barrier.get("fails_when"), *controls]):
                users[named].append(code)
        return dict(users)

    def barriers_depending_on(self, codes: Iterable[str]) -> list[str]:
        """The barriers that are among these items or depend on one."""
        reached = _reach(codes, self._users)
        return [code for code in self.barriers if code in reached]

    def parts_of(self, barrier: str) -> set[str]:
        """The barrier and the events of its own logic, without other barriers that it names."""
        top = self.barriers[barrier].get("fails_when")
        return {barrier} | (_reach([top] if top else [], self._gate_inputs) & set(self.events))


def _reach(starts: Iterable[str], edges: dict[str, list[str]]) -> set[str]:
    reached = set(starts)
    pending = list(reached)
    while pending:
        for code in edges.get(pending.pop(), ()):
            if code not in reached:
                reached.add(code)
                pending.append(code)
    return reached


def load_subjects(hazards: Iterable[Hazard]) -> list[Subject]:
    """Each hazard is read again with its present revision, in one query."""
    revisions = Revision.objects.filter(
        hazard__in=[hazard.pk for hazard in hazards], number=F("hazard__revision_number")
    )
    rows = revisions.select_related("hazard").defer("hazard__search_text").order_by("hazard__code")
    return [Subject(revision.hazard, revision) for revision in rows]
