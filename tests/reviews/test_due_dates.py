from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from registry.models import Equipment, Hazard, Site
from registry.models.reviews import Review
from registry.services.actions import incidents
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, shared_items, sites
from registry.services.jobs import cancel_job
from registry.services.jobs.runner import drain
from registry.services.live import impairments
from registry.services.live.proof_tests import record_test, void_test
from registry.services.reviews import campaigns, flow
from registry.services.reviews.background import remind
from registry.services.reviews.policy import set_policy
from tests.api.helpers import client_of
from tests.registry.helpers import bowtie, fetch, item, revise, store
from tests.reviews.helpers import (
    TODAY,
    UNTIL,
    accept,
    causes,
    entries,
    of_class,
    solved,
    submitted,
    upcoming,
)


def test_a_stored_hazard_has_a_review_whose_date_follows_its_class(engineer):
    api = client_of(engineer)
    years = {"intolerable": 1, "tolerable": 3, "acceptable": 5, "unassessed": 1}
    for name, span in years.items():
        data = bowtie(name, outcomes=[]) if name == "unassessed" else of_class(name, name)
        assert api.post("hazards/", data).status_code == 201
        assert api.listed(f"reviews/?hazard={name}", "due_date") == ["2031-03-04"]
        drain()
        [review] = api.get(f"reviews/?hazard={name}").json()["results"]
        assert (review["risk_class"], review["causes"]) == (name, [])
        assert review["due_date"] == f"{2030 + span}-03-04"
    assert not entries("review.triggered") + entries("review.rescheduled")


def test_a_pending_solve_is_no_worsening_and_a_failed_one_counts_as_unassessed(engineer):
    hazard = solved("acceptable")
    revise(bowtie(pfd=2e-5))
    assert (upcoming().due_date, causes()) == (date(2035, 3, 4), [])
    cancel_job(engineer, hazard.jobs.get(status="queued"))
    assert fetch().solve_status == "failed"
    assert (upcoming().due_date, causes()) == (date(2031, 3, 4), [])


def test_a_worse_class_makes_it_due_and_getting_better_does_not_undo_that(engineer, clock):
    hazard = solved("acceptable")
    row = impairments.open_impairment(engineer, hazard.own_barriers.get(), reason="Stuck.")
    drain()
    assert (upcoming().due_date, causes()) == (TODAY, ["class_worsened"])
    clock.shift(timedelta(days=3))
    impairments.restore_impairment(engineer, row)
    drain()
    set_policy(SYSTEM, hazard.site, intolerable_months=24)
    assert (upcoming().due_date, upcoming().timing) == (TODAY, "overdue")
    with pytest.raises(Invalid, match="only be brought forward"):
        flow.bring_forward(engineer, upcoming(), reason="Later.", due_date=date(2031, 1, 1))


def test_a_shorter_interval_never_backdates_the_review(engineer, clock):
    solved("acceptable")
    clock.move_to(datetime(2033, 6, 1, tzinfo=UTC))
    revise(of_class("intolerable"))
    drain()
    clock.shift(timedelta(days=2))
    revise(of_class("intolerable", top_event="Other"))
    assert upcoming().due_date == upcoming().interval_ends == date(2033, 6, 1)


def test_intervals_are_the_sites_own_up_to_five_years_and_each_move_is_logged(manager):
    solved("tolerable")
    api = client_of(manager)
    for wrong in ({"acceptable_months": 61}, {"tolerable_months": 0}, {"intolerable_months": 48}):
        answer = api.call("PATCH", "review-policies/main/", wrong)
        assert (answer.status_code, answer.json()["errors"][0]["path"]) == (400, *wrong)
    assert api.call("PATCH", "review-policies/main/", {"tolerable_months": 18}).status_code == 200
    assert upcoming().due_date == date(2031, 9, 4)
    revise(of_class("acceptable"))
    drain()
    moves = [(e.before["due_date"], e.after["due_date"]) for e in entries("review.rescheduled")]
    assert moves == [("2033-03-04", "2031-09-04"), ("2031-09-04", "2035-03-04")]


def test_days_are_those_of_the_site(db, clock):
    sites.update_site(SYSTEM, sites.default_site(), time_zone="Pacific/Auckland")
    clock.move_to(datetime(2032, 2, 28, 12, tzinfo=UTC))  # the 29th there
    solved("intolerable")
    assert upcoming().due_date == date(2033, 2, 28)
    for hour, minute, timing in ((10, 59, "due"), (11, 0, "overdue")):
        clock.move_to(datetime(2033, 2, 28, hour, minute, tzinfo=UTC))
        assert upcoming().timing == timing
        assert Review.objects.with_timing(timing).count() == 1


def test_a_change_after_approval_makes_it_due_and_shows_in_the_register(engineer, manager):
    for code in "HJK":
        store(of_class("tolerable", code, shared=code != "K"))
    drain()
    for code in "HK":
        accept(manager, submitted(engineer, code))
    shared = sites.default_site().shared_items.get()
    definition = shared.definition | {"pfd": 2e-3}
    shared_items.edit_shared_item(engineer, shared, definition, expected_version=shared.version)
    assert causes("H") == ["shared_changed", "acceptance_ends"]
    assert (causes("J"), causes("K")) == ([], ["acceptance_ends"])
    revise(of_class("tolerable", "K", top_event="Other"))
    assert (upcoming("K").due_date, causes("K")[0]) == (TODAY, "changed")
    api = client_of(engineer)
    marks = api.listed("hazards/?ordering=code", "review")
    assert [mark["changed_since_approval"] for mark in marks] == [True, False, True]
    assert api.listed("reviews/?changed_since_approval=true", "hazard") == ["H", "K"]


def test_repeated_failures_of_a_barriers_parts_make_it_due_until_one_is_void(engineer):
    parts = [item(code, probability=0.01, equipment=f"PT-{code}") for code in ("A", "C")]
    gate = item("G", type="and", inputs=["A", "C"])
    store(bowtie(events=parts, gates=[gate], barriers=[item("B", fails_when="G")]))

    def tested(tag, days_ago, passed=False):
        moment = timezone.now() - timedelta(days=days_ago)
        return record_test(
            engineer, Equipment.objects.get(tag=tag), passed=passed, performed_at=moment
        )

    tested("PT-A", 2000)
    tested("PT-A", 1999, passed=True)
    tested("PT-A", 100)
    tested("PT-C", 100)
    tested("PT-A", 99, passed=True)
    assert causes() == []
    again = tested("PT-A", 5)
    assert (upcoming().due_date, causes()) == (TODAY, ["tests_failed"])
    void_test(engineer, again, reason="Wrong tag.")
    assert (upcoming().due_date, causes()) == (date(2031, 3, 4), [])
    assert entries("review.cause_withdrawn")[0].reason == "Wrong tag."


def test_an_incident_after_the_submission_outlasts_the_approval(engineer, manager):
    hazard = solved()

    def happened(title):
        return incidents.record_incident(
            engineer, hazard, kind="near_miss", title=title, occurred_at=timezone.now()
        )

    happened("Before")
    assert upcoming().due_date == TODAY
    review = submitted(engineer)
    late = happened("After")
    accept(manager, review)
    assert [cause.details["title"] for cause in review.causes.all()] == ["Before"]
    assert (upcoming().due_date, causes()) == (TODAY, ["incident", "acceptance_ends"])
    incidents.withdraw_incident(engineer, late, reason="Another plant's.")
    assert upcoming().due_date == UNTIL


def test_a_campaign_follows_its_area_to_completion(engineer, manager):
    area = sites.create_area(manager, sites.default_site(), name="Yard")
    for code in "HJK":
        solved(code=code, area=area)
    day = TODAY + timedelta(days=20)
    api = client_of(manager)
    body = {"area": area.pk, "name": "Spring", "due_date": str(day), "assignee": "engineer"}
    path = f"campaigns/{api.post('campaigns/', body).json()['id']}/"
    assert api.post("campaigns/", body).status_code == 409
    assert (upcoming().due_date, upcoming().assignee) == (day, engineer)
    accept(manager, submitted(engineer))
    solved(code="NEW", area=area)
    hazards.update_hazard(manager, fetch("J"), area=None)
    hazards.update_hazard(manager, fetch("K"), status="retired")
    remind()
    assert (upcoming("J").due_date, upcoming("H").due_date) == (date(2033, 3, 4), UNTIL)
    progress = {"total": 2, "approved": 1, "by_status": {"approved": 1, "assigned": 1}}
    assert api.listed("campaigns/", "progress") == [progress]
    accept(manager, submitted(engineer, "NEW"))
    assert api.get(path).json()["status"] == "completed"

    again = campaigns.start_campaign(manager, area, name="Again", due_date=day)
    campaigns.cancel_campaign(manager, again, reason="Started twice.")
    assert upcoming().due_date == UNTIL
    with pytest.raises(Conflict):
        campaigns.cancel_campaign(manager, again, reason="Once more.")


def test_a_hazard_from_before_there_were_reviews_gets_one(db, clock):
    solved()
    Review.objects.all().delete()
    Hazard.objects.update(created_at=datetime(2026, 1, 1, tzinfo=UTC))
    remind()
    assert (upcoming().due_date, upcoming().site) == (date(2029, 1, 1), Site.objects.get())
