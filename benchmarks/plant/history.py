"""The years of routine that lie behind a generated plant: tests, outages and hand-overs.

There are too many to go through the services one by one, so their rows and their audit entries
are stored in bulk, in the shape that the services give them.
"""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from itertools import count
from unittest.mock import patch

from django.utils import timezone

from registry.models import Equipment, Hazard, User
from registry.models.live import Impairment, ProofTest
from registry.services.base import audit
from registry.services.live.targets import target_data
from registry.text import fold

AGE = timedelta(days=730)
_TESTED_EVERY = timedelta(days=330)
_AT_ONCE = 5000
_LOGGED = ("kind", "passed", "performed_at", "work_order", "notes")

Happening = tuple[datetime, Callable[[], object]]


class Clock:
    """Stands in for `datetime` where Django reads the time."""

    moment: datetime

    def now(self, tz: object = None) -> datetime:
        self.moment += timedelta(microseconds=1)
        return self.moment


@contextmanager
def back_in_time(moment: datetime) -> Iterator[Clock]:
    clock = Clock()
    clock.moment = moment
    with patch.object(timezone, "datetime", clock):
        yield clock


def add_routine(
    rng: random.Random,
    hazards: list[Hazard],
    tags: list[Equipment],
    people: list[User],
    entries: int,
) -> None:
    """Hand-overs make up the rest, until the audit log has so many `entries`."""
    now = timezone.now()
    start = now - AGE + timedelta(days=1)

    def some_time() -> datetime:
        return start + (now - start - timedelta(days=10)) * rng.random()

    happenings = [*_tests(rng, tags, people[0], start, now)]
    happenings += _outages(rng.sample(tags, len(hazards) // 5), people[0], some_time)
    for _ in range(entries - audit.head()[0] - len(happenings)):
        handing = partial(_hand_over, rng.choice(people), rng.choice(hazards), rng.choice(people))
        happenings.append((some_time(), handing))
    happenings.sort(key=lambda happening: happening[0])
    with back_in_time(start) as clock:
        for first in range(0, len(happenings), _AT_ONCE):
            some = happenings[first : first + _AT_ONCE]
            with audit.batched():
                for _moment, log in some:
                    log()
                clock.moment = some[-1][0]
    Hazard.objects.bulk_update(hazards, ["owner"], batch_size=500)


def _tests(
    rng: random.Random, tags: list[Equipment], tester: User, start: datetime, now: datetime
) -> Iterator[Happening]:
    tests, orders = [], count(100_000)
    for tag in tags:
        # One tag in two hundred is overdue.
        last = now - _TESTED_EVERY * (rng.random() + (1.2 if rng.random() < 0.005 else 0))
        while last > start:
            test = ProofTest(site=tag.site, equipment=tag, passed=True, performed_at=last)
            test.work_order, test.created_by_name = f"WO-{next(orders)}", tester.username
            tests.append(test)
            last -= _TESTED_EVERY
    tests.sort(key=lambda test: test.performed_at)
    for test in ProofTest.objects.bulk_create(tests, batch_size=1000):
        after = target_data(test.target) | audit.snapshot(test, _LOGGED)
        log = partial(audit.record, tester, "test.recorded", test.pk, site=test.site, after=after)
        yield test.performed_at, log


def _outages(
    tags: list[Equipment], reporter: User, some_time: Callable[[], datetime]
) -> Iterator[Happening]:
    rows = []
    for tag in tags:
        row = Impairment(site=tag.site, equipment=tag, starts_at=some_time(), reason="Overhaul.")
        row.restored_at, row.created_by_name = row.starts_at + timedelta(days=2), reporter.username
        row.search_text = fold(tag.tag, tag.name, row.reason)
        rows.append(row)
    for row in Impairment.objects.bulk_create(rows, batch_size=1000):
        after = target_data(row.target) | audit.snapshot(row, ("kind", "starts_at", "restored_at"))
        log = partial(audit.record, reporter, "impairment.opened", row.pk, site=row.site)
        yield row.starts_at, partial(log, after=after | {"id": row.pk}, reason=row.reason)


def _hand_over(actor: User, hazard: Hazard, owner: User) -> None:
    before, hazard.owner = {"owner": str(hazard.owner)}, owner
    audit.record(
        actor,
        "hazard.updated",
        hazard.code,
        hazard=hazard,
        before=before,
        after={"owner": str(owner)},
        reason="Handed over with the change of rota.",
    )
