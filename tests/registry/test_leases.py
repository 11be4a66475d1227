from datetime import timedelta
from uuid import uuid4

import pytest
import time_machine
from django.utils import timezone

from registry.models import Job
from registry.services import jobs
from registry.services.core.sites import default_site
from registry.services.jobs.leases import Lease


@pytest.mark.parametrize("with_token", [True, False])
def test_a_lease_has_one_holder_who_loses_it_only_to_a_later_one(db, with_token):
    jobs.enqueue("x", default_site())
    first, second, third = (
        Lease(
            Job.objects.all(),
            "lease_expires_at",
            timedelta(minutes=1),
            {"lease": uuid4()} if with_token else {},
        )
        for _ in range(3)
    )
    assert not first.renew()
    assert (first.take(), second.take(), second.release()) == (True, False, False)
    with time_machine.travel(timezone.now() + timedelta(seconds=61)) as clock:
        assert (first.renew(), second.take()) == (True, False)
        clock.shift(61)
        assert second.take(error="second")
        assert (first.renew(), first.release(error="first")) == (False, False)
        assert Job.objects.get().error == "second"
        assert (second.release(), second.renew(), third.take()) == (True, False, True)
