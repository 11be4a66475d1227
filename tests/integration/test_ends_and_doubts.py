"""Ends that are given in advance, and records that only a person can settle."""

from datetime import timedelta
from itertools import permutations

import pytest
import time_machine
from django.utils import timezone

from registry.models.integration import Message
from registry.models.live import Impairment
from registry.services.base.permissions import SYSTEM
from registry.services.integration import intake
from registry.services.live import impairments
from tests.integration.helpers import at, inbox, new_source, order, out_now, outages, send
from tests.integration.vendors import ago, notification, work_order

OUT = "out_of_service"


@pytest.fixture
def sap(source):
    return new_source("sap", "sap-notifications")


@pytest.fixture
def wait():
    with time_machine.travel(timezone.now()) as clock:

        def wait(hours):
            clock.shift(timedelta(hours=hours))
            intake.review_due_records()

        yield wait


def replay():
    intake.replay(SYSTEM, [Message.objects.get(status="inbox")])


def dismiss():
    intake.dismiss(SYSTEM, Message.objects.get(status="inbox"), reason="Checked")


@pytest.mark.parametrize("minutes", [2, 60])
def test_an_end_given_in_advance_ends_it_at_that_time(sap, wait, minutes):
    start, end = ago(hours=1), ago(minutes=-minutes)
    assert send(sap, record := notification(1, start, start, end)) == ["accepted"]
    assert out_now() == ["P-1"]
    wait(2)
    over = [("P-1", OUT, start.isoformat(), end.isoformat())]
    assert (outages(), inbox()) == (over, [])
    assert send(sap, record) == ["duplicate"]
    intake.replay(SYSTEM, Message.objects.all())
    send(sap, notification(1, ago(hours=0), start, end, phase="4"))
    assert (outages(), Impairment.objects.count()) == (over, 1)


@pytest.mark.parametrize("step", [1, -1])
def test_a_later_record_moves_or_removes_the_end(sap, wait, step):
    start, changed, first, second = (ago(hours=hours) for hours in (2, 1, -1, -3))
    for number, tag, end in ((1, "P-1", second), (2, "P-2", None)):
        versions = [(start, start, first), (changed, start, end)][::step]
        send(sap, *(notification(number, *times, tag=tag) for times in versions))
    wait(2)
    assert out_now() == ["P-1", "P-2"]
    wait(2)
    assert ([one[3] for one in outages()], inbox()) == ([second.isoformat(), ""], [])


def test_an_end_is_removed_by_a_record_with_no_time_of_change(sap, wait):
    down = notification(1, None, start := ago(hours=1))
    for record in (down, notification(1, None, start, ago(hours=-1)), down):
        send(sap, record)
    wait(2)
    assert out_now() == ["P-1"]


def test_a_later_record_that_cannot_be_read_holds_the_end_back(sap, wait):
    start, end = ago(hours=2), ago(hours=-1)
    send(sap, notification(1, start, start, end))
    send(sap, notification(1, ago(hours=1), start, NotificationTimeZone="ZPLANT"))
    wait(2)
    assert out_now() == ["P-1"]
    dismiss()
    assert outages()[0][3] == end.isoformat()


def test_a_completion_dated_ahead_waits_for_its_time_and_an_expected_end_for_ever(source, wait):
    end = ago(hours=-1).isoformat()
    send(source, order("bypassed", 1), order("done", 2, ended_at=end))
    send(source, order(OUT, 1, "P-2", "WO-2", expected_end=end))
    assert (out_now(), inbox()) == (["P-1", "P-2"], ["future_time"])
    wait(2)
    assert (outages(), inbox()) == ([("P-1", "bypassed", at(1), end), ("P-2", OUT, at(1), "")], [])


@pytest.mark.parametrize("began", ["2026-03-01", "2026-03-02"])
@pytest.mark.parametrize("answer", [replay, dismiss])
def test_a_reopening_on_the_day_of_the_completion(source, began, answer):
    down, done = (order(status, 0, changed_at="2026-03-02") for status in (OUT, "done"))
    for record in (down | {"changed_at": began}, done):
        assert send(source, record) == ["accepted"]
    assert (send(source, down), out_now(), inbox()) == (["inbox"], ["P-1"], ["reopened"])
    answer()
    assert (send(source, down), inbox()) == (["duplicate"], [])
    assert out_now() == (["P-1"] if answer is replay else [])
    send(source, done)
    assert (out_now(), inbox()) == ([], [])


def test_resends_with_one_time_of_change_reopen_nothing(source):
    day = [order(status, 0, changed_at="2026-03-02") for status in (OUT, "done")]
    timed = [order(status, 5, number="WO-2") for status in (OUT, "done")]
    send(source, *day, *timed)
    assert send(source, *day) + send(source, timed[0]) == ["duplicate"] * 3
    assert (out_now(), inbox()) == ([], [])
    assert (send(source, timed[0] | {"description": "Again"}), out_now()) == (["inbox"], ["P-1"])


def test_at_one_time_of_change_the_worse_pfd_counts(source):
    for number, pfds in enumerate(permutations([0.5, 1e-05])):
        send(source, *(order("degraded", 1, number=f"WO-{number}", pfd=pfd) for pfd in pfds))
    assert [row.pfd for row in Impairment.objects.all()] == [0.5, 0.5]


@pytest.mark.parametrize("end", [impairments.restore_impairment, impairments.cancel_impairment])
def test_a_newer_record_against_a_persons_word_waits(source, end):
    send(source, order(OUT, 2), order(OUT, 3))
    end(SYSTEM, Impairment.objects.get(), reason="Back in service")
    resent = order(OUT, 3), order(OUT, 3, "p-1"), order(OUT, 1)
    assert (send(source, *resent), inbox()) == (["duplicate", "accepted", "accepted"], [])
    assert (send(source, order(OUT, 4)), inbox()) == (["inbox"], ["ended_by_hand"])
    intake.replay_waiting(SYSTEM, source)
    assert out_now() == []
    replay()
    assert (out_now(), inbox()) == (["P-1"], [])
    send(source, order("done", 5))
    assert outages() == [("P-1", OUT, at(1), at(5))]


def test_a_start_that_moves_into_the_future_does_not_restore(source, wait):
    later = ago(hours=-1).isoformat()
    send(source, order(OUT, 1), order(OUT, 2, starts_at=later))
    assert (out_now(), inbox()) == (["P-1"], ["postponed"])
    replay()
    assert (out_now(), inbox(), Impairment.objects.get().status) == ([], [], "planned")
    send(source, order(OUT, 1, "P-2", "WO-2"), order(OUT, 2, "P-2", "WO-2", starts_at=later))
    wait(2)
    assert (out_now(), inbox()) == (["P-1", "P-2"], [])


def test_a_plan_sent_back_at_the_same_time_of_change_waits(source):
    start = ago(days=-1).isoformat()
    send(source, order("open", 1), order(OUT, 1, starts_at=start))
    assert inbox() == []
    assert (send(source, order("open", 1, starts_at=start)), inbox()) == (["inbox"], ["sent_back"])
    replay()
    assert (outages(), inbox()) == ([], [])


def test_a_plan_that_moves_back_to_its_first_start_is_no_duplicate(source):
    for days in (1, 7, 1):
        send(source, order(OUT, 0, changed_at=None, starts_at=f"2126-01-0{days}"))
    assert Impairment.objects.get().starts_at.day == 1


def test_work_that_is_first_heard_of_on_hold_waits(source):
    maximo = new_source("maximo", "maximo")
    held, waiting = work_order("1", "WMATL", 2, actstart=at(1)), work_order("2", "WMATL", 2)
    assert (send(maximo, held, waiting), inbox()) == (["inbox", "accepted"], ["on_hold"])
    replay()
    assert (outages(), inbox()) == ([("P-1", OUT, at(1), "")], [])
    assert (send(maximo, held | {"changedate": at(3)}), out_now()) == (["accepted"], ["P-1"])
