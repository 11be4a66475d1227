"""The barrier-by-barrier questions: is it effective, independent and auditable?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Revision
from registry.models.reviews import BarrierCheck, Review
from registry.services.base import audit
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor
from registry.services.base.validation import checked_text
from registry.text import digest
from solver import Document, Problem
from solver.document import Barrier
from solver.errors import suggestion
from solver.items import all_items, inputs_first, references

QUESTIONS = ("effective", "independent", "auditable")
_ANSWERS = (*QUESTIONS, "note")
_WORDING_KEYS = {"name", "description", "source"}


@dataclass(frozen=True)
class ChecklistLine:
    """`outdated` holds answers that were given before the barrier changed, and no longer count."""

    barrier: Barrier
    fingerprint: str
    check: BarrierCheck | None
    outdated: BarrierCheck | None

    @property
    def answers(self) -> list[bool | None]:
        return [getattr(self.check, question, None) for question in QUESTIONS]

    @property
    def answered(self) -> bool:
        return None not in self.answers

    @property
    def falls_short(self) -> bool:
        return False in self.answers


def revision_under_review(review: Review) -> Revision:
    """The one that was submitted, or else the present one."""
    fixed = review.is_submitted or review.is_approved
    return review.submitted_revision if fixed else review.hazard.revision


def checklist_of(review: Review, revision: Revision | None = None) -> list[ChecklistLine]:
    document = (revision or revision_under_review(review)).document
    checks = {check.code: check for check in review.checks.all()}
    lines = []
    for barrier, fingerprint in _fingerprints(document):
        check = checks.get(barrier.code)
        # An approved checklist never goes out of date, even if a later release hashes differently.
        holds = check is not None and (review.is_approved or check.fingerprint == fingerprint)
        lines.append(
            ChecklistLine(barrier, fingerprint, check if holds else None, None if holds else check)
        )
    return lines


def _fingerprints(document: Document) -> Iterator[tuple[Barrier, str]]:
    """A hash of each barrier's logic and numbers down to its events, without their wording."""
    items = all_items(document)
    groups = {member: group.code for group in document.common_causes for member in group.members}

    def inputs(code: str) -> list[str]:
        if code in groups.values():
            return []
        return [*references(items[code]), *([groups[code]] if code in groups else [])]

    hashes: dict[str, str] = {}
    for code in inputs_first([barrier.code for barrier in document.barriers], inputs):
        data = items[code].model_dump(mode="json", exclude=_WORDING_KEYS, exclude_defaults=True)
        hashes[code] = digest([data, [hashes[named] for named in inputs(code)]])
    return ((barrier, hashes[barrier.code]) for barrier in document.barriers)


def store_answers(
    actor: Actor, review: Review, answers: Sequence[Mapping[str, Any]]
) -> dict[str, dict[str, Any]]:
    """Each has a `barrier` code and any of the answers. Returns what changed, before and after."""
    lines = {line.barrier.code: line for line in checklist_of(review)}
    changed: dict[str, dict[str, Any]] = {"before": {}, "after": {}}
    seen = set()
    for place, answer in enumerate(answers):
        code, path = answer["barrier"], f"answers[{place}]"
        if code not in lines:
            message = _("The bow-tie has no barrier '{code}'.").format(code=code)
            raise Invalid(message + suggestion(code, lines), f"{path}.barrier")
        if code in seen:
            raise Invalid(_("This barrier is given twice."), f"{path}.barrier")
        seen.add(code)
        line = lines[code]
        values = {key: answer[key] for key in _ANSWERS if key in answer}
        if "note" in values:
            values["note"] = checked_text(values["note"], f"{path}.note")
        check = line.check or BarrierCheck(review=review, code=code, fingerprint=line.fingerprint)
        if logged := audit.apply_changes(check, values, _ANSWERS):
            if line.outdated:
                line.outdated.delete()
            check.checked_by_name, check.checked_at = actor.username, timezone.now()
            check.save()
            changed["before"][code], changed["after"][code] = logged["before"], logged["after"]
    return changed


def checklist_problems(lines: Sequence[ChecklistLine]) -> list[Problem]:
    """What must be fixed before the checklist can be submitted."""
    problems = []
    for line in lines:
        if line.outdated:
            message = _("{name} has changed since it was checked: answer its questions again.")
        elif not line.answered:
            message = _("Answer all three questions for {name}.")
        elif line.falls_short and line.check and not line.check.note:
            message = _("Explain in a note where {name} falls short.")
        else:
            continue
        text = message.format(name=line.barrier.name)
        problems.append(Problem(f"checklist.{line.barrier.code}", text))
    return problems
