"""A Monte Carlo run counts all that the current figures count."""

import pytest

from registry.models import Job
from registry.services.jobs.runner import drain
from tests.live.helpers import answer, impair, record, top
from tests.registry.helpers import bowtie, item, store

RUN = "hazards/H/uncertainty/"


@pytest.fixture(autouse=True)
def hazard(api):
    valve = item("V", equipment="V-1", failure_rate=1e-5, test_interval_hours=2400)
    store(bowtie(events=[valve], barriers=[item("B", equipment="B-1", fails_when="V")]))


def overdue_test(api):
    record(api, "V-1", True, days_ago=1000)


def degraded_barrier(api):
    impair(api, "B-1", kind="degraded", pfd=0.5)


def simulated_mean(api):
    assert api.post(RUN, {"trials": 100}).status_code in (200, 202)
    return answer(api, RUN)["top"]["mean"]


@pytest.mark.parametrize("worsen", [overdue_test, degraded_barrier])
def test_without_distributions_the_mean_is_the_current_frequency(api, worsen):
    design = top(api, "H")
    worsen(api)
    assert simulated_mean(api) == pytest.approx(top(api, "H"))
    assert top(api, "H") > 5 * design


@pytest.mark.parametrize(("overdue", "status"), [(False, 200), (True, 404)])
def test_a_run_of_an_earlier_release_is_shown_only_if_it_left_nothing_out(api, overdue, status):
    if overdue:
        overdue_test(api)
    api.post(RUN, {"trials": 100})
    job = Job.objects.get(kind="uncertainty")
    job.payload.pop("changes", None)
    job.save()
    drain()
    assert api.get(RUN).status_code == status
    assert simulated_mean(api) == pytest.approx(top(api, "H"))
