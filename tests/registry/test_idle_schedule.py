"""An idle schedule skips its tasks, and still misses nothing that falls due."""

import threading
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from registry.models import Area, AuditEntry, Job, PeriodicRun
from registry.models.integration import Delivery, Source, Webhook
from registry.services import jobs
from registry.services.base.permissions import SYSTEM
from registry.services.core.sites import default_site
from registry.services.integration import background
from registry.services.jobs import schedule, wakeup
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from tests.registry.helpers import bowtie, fetch, risk, store

pytestmark = pytest.mark.django_db


@pytest.fixture
def tick():
    """Runs the schedule at each of the given seconds from the start of the test."""
    start = timezone.now()

    def tick(*seconds):
        for second in seconds:
            with time_machine.travel(tick.time(second), tick=False):
                schedule.run_due_tasks()

    tick.time = lambda second: start + timedelta(seconds=second)
    return tick


def test_idle_ticks_skip_the_tasks_that_read_the_plant(tick, django_assert_num_queries):
    store(bowtie())
    drain()
    tick(0, 10, 20)
    with django_assert_num_queries(2):
        tick(21)
    tick(29)
    ran = PeriodicRun.objects.filter(started_at__gt=tick.time(20)).values_list("name", flat=True)
    assert {name.split(".")[-1] for name in ran} == {
        "note_schedule",
        "end_stalled_writer",
    }


def test_a_task_runs_again_after_a_change_a_write_a_failure_or_its_idle_period(tick, monkeypatch):
    site, runs = default_site(), []

    def task():
        runs.append(second := (timezone.now() - tick.time(0)).seconds)
        if second == 2:
            Area.objects.filter(site=site).update(name="Written")
        if second == 3:
            raise ValueError

    monkeypatch.setattr(
        schedule, "TASKS", {"task": schedule.PeriodicTask(task, 1, idle_seconds=60)}
    )
    tick(0, 1)
    store(bowtie())
    tick(2, 3, 4, 5)
    drain()
    tick(6, 7, 65, 66)
    assert runs == [0, 2, 3, 4, 6, 66]


def test_a_planned_impairment_starts_and_overruns_on_time(tick):
    store(bowtie())
    times = {"starts_at": tick.time(30), "expected_end": tick.time(40)}
    open_impairment(SYSTEM, fetch().own_barriers.get(), reason="Repair", **times)
    drain()
    tick(10, 20, 29)
    assert risk().status == "solved"
    tick(30)
    assert risk().status == "pending"
    overran = AuditEntry.objects.filter(action="impairment.overran")
    tick(31, 32, 39)
    assert not overran.exists()
    tick(40)
    assert overran.exists()


def test_a_lapsed_lease_is_noticed_at_once(tick):
    jobs.claim(jobs.enqueue("x", default_site()).pk)
    Job.objects.update(lease_expires_at=tick.time(15))
    tick(0, 10, 12)
    assert Job.objects.get().status == "running"
    tick(16)
    assert Job.objects.get().status == "queued"


@pytest.mark.parametrize("pool", ["senders", "pullers"])
def test_a_delivery_or_a_pull_is_started_when_it_falls_due(tick, monkeypatch, pool):
    site, due, found = default_site(), tick.time(5), []
    if pool == "senders":
        webhook = Webhook.objects.create(site=site)
        Delivery.objects.create(site=site, webhook=webhook, next_attempt_at=due)
    else:
        Source.objects.create(site=site, pull_url="https://plant.test/", next_pull_at=due)
    monkeypatch.setattr(getattr(background, pool), "start", lambda rows: found.append(len(rows)))
    tick(0, 4, 5)
    assert found == [0, 1]


@pytest.mark.django_db(transaction=True)
def test_a_new_job_wakes_an_idle_worker_without_the_slow_poll(monkeypatch):
    monkeypatch.setattr(wakeup, "POSTGRESQL_POLL_SECONDS", 600)
    site = default_site()

    def wait():
        wakeup.wait_for_job(lambda: False)
        connection.close()

    worker = threading.Thread(target=wait, daemon=True)
    worker.start()
    worker.join(0.5)
    assert worker.is_alive()
    jobs.enqueue("x", site)
    worker.join(30)
    assert not worker.is_alive()
