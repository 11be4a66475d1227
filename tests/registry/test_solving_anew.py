import time
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command

import solver
from registry.management.commands import solve_all
from registry.models import AuditEntry, Job, JobStatus, Queue, Result
from registry.services import jobs
from registry.services.base.errors import Forbidden
from registry.services.base.permissions import SYSTEM
from registry.services.core import solve_handlers
from registry.services.core.sites import default_site
from registry.services.core.solve_all import queue_solve_all
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from tests.registry.helpers import bowtie, fetch, member, risk, store

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def plant(monkeypatch):
    """Two solved hazards. The command's wait does the worker's part."""
    for code in "AB":
        store(bowtie(code))
    drain()
    clock = SimpleNamespace(monotonic=time.monotonic, sleep=lambda seconds: drain())
    monkeypatch.setattr(solve_all, "time", clock)


def solve_all_and_wait(*arguments):
    output = StringIO()
    call_command("solve_all", "--wait", *arguments, stdout=output)
    return output.getvalue()


def test_every_state_is_solved_again_while_its_figure_stays_on_show():
    open_impairment(SYSTEM, fetch("A").own_barriers.get(), reason="Repair")
    drain()
    asked = queue_solve_all(SYSTEM, [default_site()])
    assert (asked.hazards_left(), risk("A").status) == (2, "solved")
    drain()
    assert (asked.hazards_left(), asked.total("solved"), asked.total("replaced")) == (0, 5, 0)


def test_a_stored_result_that_differs_is_replaced_kept_and_logged():
    wrong = risk("A").result
    Result.objects.filter(pk=wrong.pk).update(text=wrong.text.replace("0.001", "0.002"))
    assert "Replaced: 1." in solve_all_and_wait()
    assert risk("A").result.data["top"]["frequency"] == pytest.approx(0.001)
    assert Result.objects.filter(pk=wrong.pk).exists()
    assert AuditEntry.objects.get(action="hazard.result_replaced").hazard == fetch("A")


def test_one_that_cannot_be_solved_is_named_and_holds_up_no_other(monkeypatch):
    def solve(document, **options):
        if document.code == "A":
            raise solver.BudgetExceeded("Too large")
        solved.append(document.code)
        return real_solve(document, **options)

    solved, real_solve = [], solver.solve
    monkeypatch.setattr(solver, "solve", solve)
    with pytest.raises(CommandError, match=r"not solved:\nA: Too large$"):
        solve_all_and_wait()
    assert solved == ["B", "B"]


def test_the_hazards_of_a_shared_job_that_fails_are_each_tried_alone():
    asked = queue_solve_all(SYSTEM, [default_site()])
    jobs.finish(jobs.claim_next(), JobStatus.FAILED, error="Out of memory")
    assert (drain(), asked.total("solved"), list(asked.failures())) == (2, 4, [])


def test_a_shared_job_queues_what_its_turn_had_no_time_for(monkeypatch):
    def solve(document, **options):
        result = real_solve(document, **options)
        clock.append(0.6 * solve_handlers.TURN_SECONDS)
        return result

    clock, real_solve = [], solver.solve
    monkeypatch.setattr(solver, "solve", solve)
    monkeypatch.setattr(solve_handlers.time, "thread_time", lambda: sum(clock))
    asked = queue_solve_all(SYSTEM, [default_site()])
    assert (drain(), asked.total("solved")) == (2, 4)


@pytest.mark.parametrize("payload", [{"anew": True}, {"inputs": ["from before"]}])
def test_an_impairment_of_a_large_hazard_does_not_wait_for_its_other_states(payload):
    Result.objects.update(seconds=60)
    jobs.enqueue("solve", default_site(), hazard=fetch("A"), payload=payload, queue=Queue.BULK)
    jobs.claim_next()
    open_impairment(SYSTEM, fetch("A").own_barriers.get(), reason="Repair")
    assert [job.queue for job in jobs.waiting()] == [Queue.URGENT]
    drain()
    assert risk("A").top_frequency == pytest.approx(0.1)


def test_it_needs_a_site_that_exists_and_the_right_to_configure_it():
    with pytest.raises(CommandError, match="no site north"):
        solve_all_and_wait("--site=north")
    with pytest.raises(Forbidden):
        queue_solve_all(member("engineer"), [default_site()])
    assert not Job.objects.filter(status="queued").exists()
