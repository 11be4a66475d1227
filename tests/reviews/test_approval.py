from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.utils import timezone

from registry.models import Hazard
from registry.models.reviews import Review
from registry.services.actions.actions import create_action
from registry.services.base.errors import Conflict, Forbidden, Invalid, ServiceError
from registry.services.core import hazards, matrices, sites
from registry.services.jobs import cancel_job
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from registry.services.live.proof_tests import record_test
from registry.services.reviews import approval, flow
from registry.services.reviews.policy import set_policy
from registry.text import digest
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import bowtie, item, member, revise, store
from tests.reviews.helpers import (
    ALL_YES,
    START,
    TODAY,
    UNTIL,
    accept,
    entries,
    of_class,
    solved,
    submitted,
    upcoming,
)

ACCEPTED = {"justification": "ALARP.", "accepted_until": str(UNTIL)}


def test_the_whole_flow_through_the_api(engineer, manager, clock):
    solved(actor=engineer)
    author, boss = client_of(engineer), client_of(manager)
    path = f"reviews/{upcoming().pk}/"

    def step(api, name, **body):
        answer = api.post(f"{path}{name}/", body)
        return answer.json()["status"] if answer.status_code == 200 else error_of(answer)

    def answer(**given):
        body = {"answers": [{"barrier": "B"} | given]}
        return author.call("PATCH", f"{path}checklist/", body).json()

    assert step(boss, "approve", **ACCEPTED)[0] == 409
    assert step(author, "assign", assignee="manager")[0] == 403
    assert step(boss, "assign", assignee=member("viewer").username) == (400, "invalid", "assignee")
    assert step(boss, "assign", assignee="engineer") == "assigned"
    assert step(client_of(member("engineer", name="other")), "start")[0] == 403
    assert step(author, "start") == "in_progress"
    assert step(author, "submit") == (400, "invalid", "checklist.B")
    assert answer(barrier="X")["errors"][0]["path"] == "answers[0].barrier"
    assert not answer(**ALL_YES | {"auditable": False})["complete"]
    assert answer(note="No records.")["complete"]
    assert step(author, "submit", revision=7) == (409, "conflict", "revision")
    assert step(author, "submit", summary="Done.") == "submitted"
    assert answer(note="Changed behind the approver's back.")["code"] == "conflict"
    assert step(boss, "send-back", reason=" ")[2] == "reason"
    assert step(boss, "send-back", reason="Find the records.") == "sent_back"
    assert step(author, "submit") == "submitted"
    assert step(author, "approve", **ACCEPTED)[0] == 403
    assert step(boss, "approve", submission=1, **ACCEPTED)[0] == 409
    assert step(boss, "approve", risk_class="acceptable", **ACCEPTED)[0] == 409
    assert step(boss, "approve", accepted_until=str(UNTIL))[2] == "justification"
    for until in (None, str(TODAY), "2035-03-05"):
        wrong = ACCEPTED | {"accepted_until": until}
        assert step(boss, "approve", **wrong) == (400, "invalid", "accepted_until")
    assert step(boss, "approve", submission=2, **ACCEPTED) == "approved"
    assert step(boss, "approve", **ACCEPTED)[0] == 409

    result = boss.get("hazards/H/result/?state=design").json()
    revise(of_class("tolerable", frequency=0.2))
    drain()
    pinned = boss.get(f"{path}result/").json()
    assert pinned["outcomes"] == result["outcomes"]
    [entry] = entries("review.approved")
    assert entry.after["result_hash"] == digest(pinned)
    assert entry.after["checklist"]["B"]["note"] == "No records."
    following, approved = boss.get("reviews/?hazard=H").json()["results"]
    assert (approved["approval"]["revision"], approved["approval"]["matrix_version"]) == (1, 1)
    assert (following["previous"], following["approval"]) == (approved["id"], None)


def test_an_acceptance_that_expires_makes_it_due_again(engineer, manager, clock):
    solved("acceptable", "FINE")
    approval.approve(manager, submitted(engineer, "FINE"))
    assert upcoming("FINE").due_date == date(2035, 3, 4)
    solved()
    accept(manager, submitted(engineer), accepted_until=TODAY + timedelta(days=40))
    for days, expected in ((1, "later"), (20, "soon"), (40, "due"), (41, "overdue")):
        clock.move_to(START + timedelta(days=days))
        assert (upcoming().timing, upcoming().acceptance_expired) == (expected, days == 41)


def test_neither_the_author_nor_the_submitter_approves_unless_alone(engineer, manager):
    site = sites.default_site()
    solved(code="WROTE", actor=manager)
    solved(code="SENT", actor=engineer)
    reviews = [submitted(engineer, "WROTE"), submitted(manager, "SENT")]
    for review, why in zip(reviews, ("wrote", "submitted"), strict=True):
        with pytest.raises(Forbidden, match=why):
            accept(manager, review)
    with pytest.raises(Invalid, match="Say why"):
        set_policy(manager, site, independent_approval=False)
    set_policy(manager, site, independent_approval=False, reason="I work alone.")
    assert entries("review_policy.changed")[0].reason == "I work alone."
    assert accept(manager, reviews[0]).self_approved
    assert entries("review.approved")[0].after["self_approved"] is True

    second = member("safety_manager", name="second")
    with pytest.raises(Forbidden):
        accept(manager, reviews[1])
    assert not accept(second, reviews[1]).self_approved
    set_policy(manager, site, independent_approval=True)
    with pytest.raises(Invalid, match="one person"):
        set_policy(manager, site, independent_approval=False, reason="Quicker.")


def test_a_change_fails_the_approval_and_voids_only_that_barriers_answers(engineer, manager):
    def plant(probability, name="Sensor"):
        events = [item("E", probability=probability, name=name)]
        barriers = [item("B", fails_when="E"), item("C", pfd=0.1)]
        threats = [item("T", frequency=0.1, barriers=["B", "C"])]
        return bowtie(events=events, barriers=barriers, threats=threats)

    store(plant(0.01))
    drain()
    review = submitted(engineer)
    revise(plant(0.01, "Renamed"))
    drain()
    with pytest.raises(Conflict, match="changed after"):
        accept(manager, review)
    flow.submit(engineer, flow.withdraw(engineer, review))
    revise(plant(0.02))
    flow.withdraw(engineer, review)
    with pytest.raises(Invalid) as refusal:
        flow.submit(engineer, review)
    assert [problem.path for problem in refusal.value.problems] == ["checklist.B"]
    with pytest.raises(Conflict, match="being solved"):
        submitted(engineer)
    drain()
    assert accept(manager, submitted(engineer)).revision_number == 3


def test_nothing_is_approved_without_the_result_and_class_that_were_seen(engineer, manager):
    hazard = solved("acceptable")
    review = submitted(engineer)
    open_impairment(engineer, hazard.own_barriers.get(), pfd=0.002, reason="Fouled.")
    with pytest.raises(Conflict, match="being solved"):
        accept(manager, review)
    drain()
    with pytest.raises(Invalid, match="justification"):
        approval.approve(manager, review)

    definition = hazard.site.current_matrix().definition
    for row in next(rows for key, rows in definition.items() if key == "likelihoods"):
        row["classes"] = ["intolerable"] * 4
    matrices.set_matrix(manager, hazard.site, definition)
    with pytest.raises(Conflict, match="class of this bow-tie changed"):
        accept(manager, review)

    failed = store(of_class("tolerable", "F"))
    cancel_job(engineer, failed.jobs.get())
    with pytest.raises(Conflict, match="could not be solved"):
        submitted(engineer, "F")
    hazards.update_hazard(manager, hazard, status="retired")
    with pytest.raises(Conflict, match="retired"):
        accept(manager, review)


def test_the_reviewer_sees_what_changed_since_the_last_approval(engineer, manager, clock):
    hazard = solved()
    barrier = hazard.own_barriers.get()
    record_test(engineer, barrier, passed=True, notes="Old")
    first = accept(manager, submitted(engineer))
    clock.shift(timedelta(days=30))
    changed = bowtie(pfd=0.002)
    changed["threats"].append(item("T2", frequency=0.1, barriers=["B"]))
    revise(changed)
    late = timezone.now() - timedelta(days=90)
    test = record_test(engineer, barrier, passed=True, performed_at=late)
    outage = open_impairment(engineer, barrier, reason="Stuck.")
    action = create_action(engineer, hazard.site, title="Free it", barrier=barrier)
    api = client_of(engineer)
    path = f"reviews/{upcoming().pk}/changes/"
    waiting = api.get(path).json()
    assert (waiting["design_status"], waiting["outcomes"][0]["design"]) == ("pending", None)
    drain()
    seen = api.get(path).json()
    assert [[c["code"] for c in seen[key]] for key in ("logic", "numbers")] == [["T2"], ["B"]]
    figures = [seen["outcomes"][0][key]["frequency"] for key in ("approved", "design", "current")]
    assert figures == pytest.approx([1e-4, 4e-4, 0.2])
    found = [[row["id"] for row in seen[key]] for key in ("tests", "impairments", "open_actions")]
    assert found == [[test.pk], [outage.pk], [action.pk]]
    then = api.get(f"reviews/{first.pk}/changes/").json()
    assert (then["logic"], then["impairments"], then["open_actions"]) == ([], [], [])
    assert then["outcomes"][0]["current"]["frequency"] == pytest.approx(1e-4)


def race(*calls):
    """Whether each succeeded."""
    gate = Barrier(len(calls))

    def run(call):
        try:
            gate.wait()
            return bool(call())
        except ServiceError:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


@pytest.mark.django_db(transaction=True)
def test_of_answers_at_the_same_moment_one_counts(engineer, manager):
    second = member("safety_manager", name="second")
    solved()
    review = submitted(engineer)
    won = race(
        lambda: accept(manager, review),
        lambda: accept(second, review),
        lambda: approval.send_back(second, review, reason="No."),
    )
    assert sum(won) == len(entries("review.approved") + entries("review.sent_back")) == 1
    assert Review.objects.count() == 1 + sum(won[:2])

    solved(code="J")
    review = submitted(engineer, "J")
    approved, revised = race(
        lambda: accept(manager, review), lambda: revise(of_class("acceptable", "J"))
    )
    assert revised
    assert Hazard.objects.get(code="J").next_review.changed_since_approval == approved
    assert Review.objects.get(pk=review.pk).revision_number == 1
