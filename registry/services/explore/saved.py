"""Saved scenarios: what-ifs with a name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from registry.models import Hazard, Revision, State
from registry.models.explore import SavedScenario
from registry.services.base import audit
from registry.services.base.changes import get_for_update
from registry.services.base.errors import Conflict, Invalid, Stale
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, check_length
from registry.services.explore.applying import apply_changes
from registry.services.explore.changes import Change, as_data, read_changes
from registry.services.explore.what_if import Exploration, check_state, explore
from registry.text import fold, to_json

MAX_COMPARED = 8
MAX_DESCRIPTION_LENGTH = 2000
_FIELDS = ("name", "description", "state", "retired", "changes_text", "revision_number")


class ScenarioStatus(models.TextChoices):
    UP_TO_DATE = "up_to_date", gettext_lazy("Up to date")
    BOW_TIE_CHANGED = "bow_tie_changed", gettext_lazy("Bow-tie changed since")
    NO_LONGER_APPLIES = "no_longer_applies", gettext_lazy("No longer applies")
    PROMOTED = "promoted", gettext_lazy("Promoted")


def scenario_status(scenario: SavedScenario, present: Revision) -> tuple[ScenarioStatus, list[str]]:
    """With the reasons, if it no longer applies."""
    if scenario.promoted_revision:
        return ScenarioStatus.PROMOTED, []
    if scenario.revision_number == present.number:
        return ScenarioStatus.UP_TO_DATE, []
    try:
        apply_changes(present.document, read_changes(scenario.changes))
    except Invalid as error:
        return ScenarioStatus.NO_LONGER_APPLIES, [problem.message for problem in error.problems]
    return ScenarioStatus.BOW_TIE_CHANGED, []


def explore_saved(actor: Actor, scenario: SavedScenario) -> Exploration:
    """On today's bow-tie; or, once promoted, on the design that it was promoted from."""
    hazard, changes = scenario.hazard, read_changes(scenario.changes)
    if scenario.promoted_revision:
        revision = hazard.revisions.get(number=scenario.revision_number)
        return explore(actor, hazard, changes, State.DESIGN, revision=revision)
    return explore(actor, hazard, changes, scenario.state)


@dataclass(frozen=True)
class ComparedScenario:
    """There is no `exploration` if the scenario was promoted or no longer applies."""

    scenario: SavedScenario
    standing: ScenarioStatus
    problems: list[str]
    exploration: Exploration | None


def compare_scenarios(
    actor: Actor, hazard: Hazard, ids: Sequence[int], state: str
) -> tuple[Exploration, list[ComparedScenario]]:
    """The hazard as it is, then each scenario: all on one revision and from one state."""
    ids = list(dict.fromkeys(ids))
    if not 1 <= len(ids) <= MAX_COMPARED:
        raise Invalid(_("Choose 1 to {limit} scenarios.").format(limit=MAX_COMPARED), "scenario")
    present = hazard.revision
    base = explore(actor, hazard, [], state, revision=present)
    found = {scenario.pk: scenario for scenario in hazard.saved_scenarios.all()}
    compared = []
    for pk in ids:
        if (scenario := found.get(pk)) is None:
            raise Invalid(_("This hazard has no scenario {id}.").format(id=pk), "scenario")
        standing, problems = scenario_status(scenario, present)
        exploration = None
        if standing in (ScenarioStatus.UP_TO_DATE, ScenarioStatus.BOW_TIE_CHANGED):
            changes = read_changes(scenario.changes)
            exploration = explore(actor, hazard, changes, state, revision=present)
        compared.append(ComparedScenario(scenario, standing, problems, exploration))
    return base, compared


def save_scenario(
    actor: Actor,
    hazard: Hazard,
    *,
    name: str,
    changes: Sequence[Change],
    state: str = State.CURRENT,
    description: str = "",
    revision_number: int | None = None,
) -> SavedScenario:
    """`revision_number` is the revision that the author was looking at, if not the present one."""
    with writing():
        hazard = get_for_update(actor, hazard, Right.EDIT)
        scenario = SavedScenario(
            hazard=hazard,
            name=name.strip(),
            description=description,
            state=str(state),
            author_name=actor.username,
            **_checked_changes(hazard, changes, revision_number),
        )
        _validate_and_save(scenario)
        after = audit.snapshot(scenario, ("name", "state")) | {"scenario_changes": scenario.changes}
        audit.record(actor, "scenario.saved", scenario.pk, hazard=hazard, after=after)
        return scenario


def update_scenario(
    actor: Actor,
    scenario: SavedScenario,
    *,
    expected_version: int,
    changes: Sequence[Change] | None = None,
    revision_number: int | None = None,
    **details: Any,
) -> SavedScenario:
    """Change its `name`, `description`, `state` or `retired`.

    Giving `changes`, even the same ones, confirms them for the present revision.
    """
    with writing():
        scenario = get_scenario_for_update(actor, scenario, expected_version)
        if changes is not None or "state" in details:
            check_not_promoted(scenario)
        if changes is not None:
            details |= _checked_changes(scenario.hazard, changes, revision_number)
        if "name" in details:
            details["name"] = details["name"].strip()
        old_name, old_changes = scenario.name, scenario.changes
        if logged := audit.apply_changes(scenario, details, _FIELDS):
            for side, listed in (("before", old_changes), ("after", scenario.changes)):
                if logged[side].pop("changes_text", None):
                    logged[side]["scenario_changes"] = listed
            logged["before"]["name"], logged["after"]["name"] = old_name, scenario.name
            scenario.version += 1
            _validate_and_save(scenario)
            action = "scenario.retired" if logged["after"].get("retired") else "scenario.updated"
            audit.record(actor, action, scenario.pk, hazard=scenario.hazard, **logged)
        return scenario


def get_scenario_for_update(
    actor: Actor, scenario: SavedScenario, expected_version: int
) -> SavedScenario:
    scenario = SavedScenario.objects.select_related("hazard__site").get(pk=scenario.pk)
    require(actor, Right.EDIT, scenario.hazard.site)
    if scenario.version != expected_version:
        raise Stale(scenario.version)
    return scenario


def check_not_promoted(scenario: SavedScenario) -> None:
    if scenario.promoted_revision:
        message = _("This scenario has already become revision {number}.")
        raise Conflict(message.format(number=scenario.promoted_revision))


def _checked_changes(hazard: Hazard, changes: Sequence[Change], seen: int | None) -> dict[str, Any]:
    if not changes:
        raise Invalid(_("A scenario needs at least one change."), "changes")
    if seen is not None and not 1 <= seen <= hazard.revision_number:
        raise Invalid(_("Its revisions are 1 to {last}.").format(last=hazard.revision_number))
    apply_changes(hazard.revision.document, changes)
    return {
        "changes_text": to_json(as_data(changes)),
        "revision_number": seen or hazard.revision_number,
    }


def _validate_and_save(scenario: SavedScenario) -> None:
    check_state(scenario.state)
    check_fields(scenario)
    check_length(scenario.description, "description", MAX_DESCRIPTION_LENGTH)
    others = scenario.hazard.saved_scenarios.filter(retired=False).exclude(pk=scenario.pk)
    names = map(fold, others.values_list("name", flat=True))
    if not scenario.retired and fold(scenario.name) in names:
        raise Conflict(_("This hazard already has a scenario with this name."), "name")
    scenario.updated_at = timezone.now()
    scenario.save()
