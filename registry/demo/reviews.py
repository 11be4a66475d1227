"""Reviews in every state. The hazards that they sign off are solved on the spot."""

from datetime import timedelta
from io import BytesIO

from dateutil.relativedelta import relativedelta

import solver
from registry.models import Hazard, Site, User
from registry.models.reviews import CauseKind, Review
from registry.models.site_dates import today_at
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards
from registry.services.core.assessments import reassess
from registry.services.core.results import solve_and_store, solver_budget
from registry.services.core.state.record import scenarios_by_state
from registry.services.reviews import approval, attachments, campaigns, checklist, due_dates, flow

JUSTIFICATION = (
    "All practicable measures are in place; the rest cost far more than they would save."
)
WALKDOWN = b"""Walkdown of the tank farm (illustrative)

Level switches A and B: separate nozzles, cables apart.
Bund: no cracks; drain valve closed and locked.
"""


def load(site: Site, accounts: dict[str, User]) -> None:
    engineer, manager = accounts["engineer"], accounts["manager"]
    today = today_at(site)

    def submitted(code: str, summary: str) -> Review:
        return flow.submit(engineer, _answer_checklist(engineer, _solve(code)), summary=summary)

    def approved(review: Review, months: int, why: str = JUSTIFICATION) -> Review:
        until = today + relativedelta(months=months)
        return approval.approve(manager, review, justification=why, accepted_until=until)

    def campaign(area: str, name: str, days: int) -> None:
        due_date = today + timedelta(days=days)
        campaigns.start_campaign(manager, site.areas.get(name=area), name=name, due_date=due_date)

    _backdate(approved(submitted("COOLING-LOSS", "No finding."), 12), timedelta(days=385))
    campaign("Tank farm", "Tank farm revalidation", 14)
    campaign("Reactor hall", "Reactor hall, before the shutdown", 25)

    tank = _answer_checklist(engineer, _solve("TK-101-OVERFILL"))
    shortfall = {"independent": False, "note": "Needs the UPS. The figures allow for that."}
    flow.answer(
        engineer, tank, [{"barrier": code} | shortfall for code in ("ALARM", "TRIP", "FOAM")]
    )
    attachments.add_evidence(engineer, tank, BytesIO(WALKDOWN), "walkdown.txt", "Notes from site.")
    tank = flow.submit(engineer, tank, summary="Walked down with operations; it matches the plant.")
    attachments.add_comment(manager, tank, "Bring a quote for a second supply to the next review.")
    approved(tank, 12, "The explosion misses its target; accepted while a second trip is studied.")

    approved(submitted("LPG-SPHERE", "No finding."), 24)
    _revise_sphere(engineer)
    flow.assign(manager, _next_review("LPG-SPHERE"), engineer)

    approval.approve(manager, submitted("ACID-UNLOADING", "No finding."))
    approved(
        submitted("DRYING-TUNNEL", "No finding."), 3, "Manned until the controller is replaced."
    )
    submitted("LOPA-LINE", "No barrier is credited yet: the safety function is still to be fitted.")
    submitted("GAS-LEAK", "Severities are still to be agreed.")
    reason = "Every barrier is marked as auditable, but no test record is attached."
    approval.send_back(manager, submitted("REACTOR-BURST", "All barriers in order."), reason=reason)

    # Solved now, so that its impairment later shows as a worsening.
    chiller = _answer_checklist(engineer, _solve("NH3-CHILLER"), count=3)
    note = "The last two observations were not signed."
    flow.answer(
        engineer, chiller, [{"barrier": "TASK-OBSERVATION", "auditable": False, "note": note}]
    )


def _next_review(code: str) -> Review:
    return due_dates.next_review(Hazard.objects.get(code=code))


def _solve(code: str) -> Review:
    hazard = Hazard.objects.get(code=code)
    revision = hazard.revision
    for scenario in {
        s.input_hash: s for s in scenarios_by_state(hazard, revision).values()
    }.values():
        solve_and_store(revision.document, scenario, solver_budget())
    reassess(hazard)
    return _next_review(code)


def _answer_checklist(engineer: User, review: Review, count: int | None = None) -> Review:
    all_yes = dict.fromkeys(checklist.QUESTIONS, True)
    lines = checklist.checklist_of(review)[:count]
    return flow.answer(engineer, review, [{"barrier": one.barrier.code} | all_yes for one in lines])


def _revise_sphere(engineer: User) -> None:
    sphere = Hazard.objects.get(code="LPG-SPHERE")
    data = sphere.revision.data
    next(threat for threat in data["threats"] if threat["code"] == "CORROSION")["frequency"] = 0.01
    hazards.replace_document(
        engineer,
        sphere,
        solver.parse_document(data),
        expected_revision=sphere.revision_number,
        reason="Wet insulation was found on the outlet line.",
    )


def _backdate(review: Review, age: timedelta) -> None:
    """No service moves a date into the past, and a new plant has nothing overdue without that."""
    following = Review.objects.get(previous=review)
    for row in (review, following):
        for field in (
            *("counted_from", "interval_ends", "due_date", "created_at"),
            *("submitted_at", "approved_at", "accepted_until"),
        ):
            if value := getattr(row, field):
                setattr(row, field, value - age)
        row.save()
    following.causes.filter(kind=CauseKind.ACCEPTANCE_ENDS).update(due_date=review.accepted_until)
    note = "The demo has moved this review's dates back, to show an expired acceptance."
    attachments.add_comment(SYSTEM, review, note)
