import threading
import time
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

import solver
from registry.models import Job, JobStatus, PeriodicRun, Queue, Result
from registry.services import jobs
from registry.services.base.errors import Conflict
from registry.services.base.permissions import SYSTEM
from registry.services.core import results, solve_handlers
from registry.services.core.assessments import reassess, solve_again
from registry.services.core.sites import default_site
from registry.services.jobs import broker, schedule
from registry.services.jobs.runner import drain
from registry.services.jobs.worker import Worker
from registry.services.live.impairments import open_impairment
from tests.registry.helpers import bowtie, fetch, revise, risk, store
from tests.support.processes import wait_for

pytestmark = pytest.mark.django_db
committed = pytest.mark.django_db(transaction=True)


def kill_worker():
    job = jobs.claim_next()
    Job.objects.update(lease_expires_at=timezone.now() - timedelta(seconds=1))
    schedule.recover_jobs()
    return job


def eventually(condition):
    wait_for(condition, "the worker")


def status_of(job):
    return Job.objects.get(pk=job.pk).status


@pytest.fixture
def endless(monkeypatch):
    def run(job, control):
        control.progress(0.5)
        eventually(control.cancelled)
        raise solver.Cancelled

    monkeypatch.setitem(jobs.KINDS, "endless", jobs.JobKind(run))
    return lambda **options: jobs.enqueue("endless", default_site(), **options)


@pytest.fixture
def worker():
    worker = Worker()

    def run():
        worker.run()
        connection.close()

    worker.thread = threading.Thread(target=run)
    worker.thread.start()
    yield worker
    worker.stop()
    worker.thread.join()


def test_a_job_is_stored_with_its_cause_or_not_at_all():
    with transaction.atomic():
        store(bowtie())
        assert Job.objects.count() == 1
        transaction.set_rollback(True)
    assert Job.objects.count() == 0


def test_a_job_is_claimed_once_and_urgent_ones_first():
    bulk, urgent = (jobs.enqueue("x", default_site(), queue=q) for q in (Queue.BULK, Queue.URGENT))
    assert jobs.claim_next() == urgent
    assert jobs.claim(urgent.pk) is None
    assert jobs.claim_next() == bulk


def test_the_same_input_is_never_solved_twice():
    store(bowtie())
    revise(bowtie(pfd=0.2))
    assert (drain(), Result.objects.count()) == (1, 2)
    revise(bowtie(pfd=0.3))
    drain()
    revise(bowtie(pfd=0.2))
    assert (risk().status, risk().revision_number, drain()) == ("solved", 4, 0)


def test_a_slow_old_job_cannot_overwrite_a_newer_answer(monkeypatch):
    store(bowtie(pfd=1e-6))
    real_solve = solver.solve

    def overtaken(document, **options):
        monkeypatch.undo()
        revise(bowtie(pfd=1.0))
        assert drain() == 1
        return real_solve(document, **options)

    monkeypatch.setattr(solver, "solve", overtaken)
    drain()
    assert (risk().risk_class, risk().top_frequency) == ("intolerable", pytest.approx(0.1))


def test_a_dead_workers_job_runs_again_and_its_claim_is_void():
    store(bowtie())
    dead = kill_worker()
    assert not jobs.finish(dead, JobStatus.FAILED, error="late")
    assert (drain(), risk().status, Job.objects.get().attempts) == (1, "solved", 2)


def test_a_job_that_keeps_killing_its_worker_fails_visibly(settings):
    store(bowtie())
    for _ in range(settings.JOB_MAX_ATTEMPTS):
        kill_worker()
    assert (Job.objects.count(), risk().status, fetch().solve_status) == (1, "failed", "failed")
    assert "worker stopped 3 times" in risk().error


@pytest.mark.parametrize(
    ("error", "shown"),
    [(solver.BudgetExceeded("Too large"), "Too large"), (KeyError("secret"), "internal error")],
)
def test_a_failure_is_shown_until_it_is_retried(monkeypatch, error, shown):
    def fail(document, **options):
        raise error

    store(bowtie())
    monkeypatch.setattr(solver, "solve", fail)
    assert drain() == 1
    monkeypatch.undo()
    reassess(fetch())
    assert (risk().status, risk().risk_class, drain()) == ("failed", "unassessed", 0)
    assert shown in risk().error
    solve_again(SYSTEM, fetch())
    assert (drain(), risk().status, risk().error) == (1, "solved", "")


def test_a_cancelled_solve_says_so_and_a_finished_job_cannot_be_cancelled():
    store(bowtie())
    assert jobs.cancel_job(SYSTEM, Job.objects.get()).status == "cancelled"
    assert (risk().status, drain()) == ("failed", 0)
    revise(bowtie(pfd=0.2))
    drain()
    with pytest.raises(Conflict):
        jobs.cancel_job(SYSTEM, Job.objects.latest("id"))


def test_the_budget_comes_from_the_settings(settings):
    settings.SOLVER_NODES, settings.SOLVER_SECONDS = 1234, 5
    assert results.solver_budget() == solver.Budget(nodes=1234, seconds=5)


def test_current_is_design_plus_impairments():
    store(bowtie())
    drain()
    open_impairment(SYSTEM, fetch().own_barriers.get(), reason="Repair")
    assert (risk().status, risk(state="design").status) == ("pending", "solved")
    drain()
    assert (risk().risk_class, risk(state="design").risk_class) == ("intolerable", "tolerable")


def test_a_new_solver_version_solves_everything_anew(monkeypatch):
    store(bowtie())
    drain()
    monkeypatch.setattr(solver, "SOLVER_VERSION", "next")
    solve_handlers.reassess_outdated()
    assert (risk().status, drain(), risk().result.solver_version) == ("pending", 1, "next")


def test_a_periodic_task_runs_once_per_period_and_a_broken_one_stops_no_other(monkeypatch):
    runs = []
    tasks = {
        "broken": schedule.PeriodicTask(lambda: 1 / 0, 60),
        "counted": schedule.PeriodicTask(lambda: runs.append(1), 60),
    }
    monkeypatch.setattr(schedule, "TASKS", tasks)
    schedule.run_due_tasks()
    schedule.run_due_tasks()
    assert len(runs) == 1
    PeriodicRun.objects.update(started_at=timezone.now() - timedelta(seconds=61))
    schedule.run_due_tasks()
    assert len(runs) == 2


@committed
def test_a_hanging_broker_neither_fails_nor_stalls_a_write(monkeypatch, settings):
    released, tried = threading.Event(), []

    class HangingApp:
        def send_task(self, name, arguments, **options):
            released.wait(60)
            tried.append(arguments)
            raise ConnectionError

    settings.REDIS_URL = "redis://unused"
    monkeypatch.setattr(broker, "current_app", HangingApp())
    monkeypatch.setattr(broker, "backlog", lambda: {"urgent": 0, "celery": 0})
    store(bowtie())
    assert not tried
    released.set()
    eventually(lambda: tried)
    time.sleep(0.05)
    Job.objects.update(sent_at=timezone.now() - timedelta(minutes=1))
    schedule.recover_jobs()
    eventually(lambda: tried == [[Job.objects.get().pk]] * 2)


@committed
def test_a_long_job_keeps_its_lease_shows_progress_and_can_be_cancelled(settings, endless, worker):
    settings.JOB_LEASE_SECONDS = 2
    job = endless()
    eventually(lambda: Job.objects.get().progress == 0.5)
    first = Job.objects.get().lease_expires_at
    eventually(lambda: Job.objects.get().lease_expires_at > first)
    jobs.cancel_job(SYSTEM, job)
    eventually(lambda: status_of(job) == "cancelled")


@committed
def test_long_jobs_do_not_block_a_short_one_and_are_handed_back_on_stop(endless, worker):
    long = [endless(), *(endless(queue=Queue.BULK) for _ in range(3))]
    eventually(lambda: Job.objects.filter(status="running").count() == 2)
    store(bowtie())
    eventually(lambda: risk().status == "solved")
    worker.stop()
    worker.thread.join()
    left = Job.objects.filter(pk__in=[job.pk for job in long])
    assert set(left.values_list("status", "attempts")) == {("queued", 0)}
