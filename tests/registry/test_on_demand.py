from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from registry.models import Job, JobStatus
from registry.services import jobs
from registry.services.base.permissions import SYSTEM
from registry.services.core.sites import default_site
from registry.services.jobs.on_demand import get_or_enqueue
from registry.services.jobs.runner import drain
from registry.services.live import budgets, questions

pytestmark = pytest.mark.django_db


def ask(key="a", **options):
    def enqueue():
        return jobs.enqueue("x", default_site(), payload={"key": key})

    return get_or_enqueue(Job.objects.filter(payload__key=key), enqueue, **options)


def later(**time):
    return time_machine.travel(timezone.now() + timedelta(**time))


def test_a_job_is_reused_while_queued_running_and_done_but_not_for_other_inputs():
    job = ask().job
    assert (ask().job, ask().pending, ask().output) == (job, True, None)
    running = jobs.claim(job.pk)
    jobs.renew(running, 0.4)
    assert (ask().job, ask().pending, ask().progress) == (job, True, 0.4)
    jobs.finish(running, JobStatus.SUCCEEDED, output=7)
    assert (ask("b").pending, ask("b").output) == (True, None)
    with later(hours=1):
        assert (ask().done, ask().output, ask().error) == (True, 7, "")
        assert ask(max_age=timedelta(minutes=59)).pending


@pytest.mark.parametrize(
    ("end", "error", "seconds"),
    [
        (lambda job: jobs.finish(job, JobStatus.FAILED, error="Too large"), "Too large", 60),
        (lambda job: jobs.cancel_job(SYSTEM, job), "The calculation was cancelled.", 60),
        (
            lambda job: [jobs.requeue(jobs.claim(job.pk), attempt_counts=True) for _ in range(3)],
            "The worker stopped 3 times",
            600,
        ),
    ],
)
def test_a_failure_is_reported_for_a_while_and_then_retried(end, error, seconds):
    end(ask().job)
    with later(seconds=seconds - 10):
        assert ask().failed
        assert ask().error.startswith(error)
    with later(seconds=seconds):
        assert ask().pending


def test_a_job_that_a_newer_one_replaced_is_no_failure():
    jobs.finish(ask().job, JobStatus.CANCELLED)
    assert ask().pending


def test_an_answer_worked_out_under_another_budget_is_not_reused():
    site = default_site()
    level = site.current_matrix().matrix.severities[0].code
    questions.ask_backlog(SYSTEM, site)
    budgets.set_budget(SYSTEM, site, {level: 0.5})
    drain()
    budgets.set_budget(SYSTEM, site, {})
    assert questions.ask_backlog(SYSTEM, site).pending
