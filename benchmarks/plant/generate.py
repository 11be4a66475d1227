"""Fills an empty register with a plant. Django must be set up before this is imported.

To each hazard there are ten barriers and a hundred audit entries. The same seed gives the same
plant, with its dates counted back from today.
"""

import random
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from functools import partial
from multiprocessing import get_context

from django.db import connection
from django.utils import timezone

import solver
from benchmarks.plant import history
from benchmarks.plant.bowties import UNIT_SIZE, bowtie, hazard_code, unit_code
from registry.models import Equipment, Hazard, HazardStatus, Role, User
from registry.models.decisions import HazardDigest
from registry.models.site_dates import today_at
from registry.services.accounts import users
from registry.services.actions import progress
from registry.services.actions.actions import create_action
from registry.services.actions.incidents import record_incident
from registry.services.base import audit
from registry.services.base.bulk import reduced_garbage_collection
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core import equipment, hazards, sites
from registry.services.core.assessments import reassess_current
from registry.services.core.results import solve_and_store, solver_budget
from registry.services.core.scenario import Scenario
from registry.services.decisions.digests import refresh_digests
from registry.services.decisions.owners import set_barrier_owner
from registry.services.jobs import runner
from registry.services.live import impairments
from registry.services.reviews import approval, checklist, due_dates, flow
from registry.services.reviews.milestones import log_milestones
from registry.text import digest, tag_key

ENTRIES_PER_HAZARD = 100
_AT_ONCE = 500
_ROLES = {"integration": Role.INTEGRATION, "manager": Role.SAFETY_MANAGER, "viewer": Role.VIEWER}


def generate(
    size: int, seed: int = 0, *, processes: int = 1, say: Callable[[str], object] = str
) -> None:
    """The accounts are `admin`, `manager`, `viewer`, `integration`, `engineer`, `engineer-2`..."""
    plant = _Plant(size, seed)
    say("solving")
    _solve_all(size, seed, processes)
    with reduced_garbage_collection():
        with writing(), history.back_in_time(timezone.now() - history.AGE):
            say("storing hazards")
            plant.add_people()
            plant.add_hazards()
        with writing():
            say("storing two years of routine")
            plant.add_routine()
        for step in (plant.add_reviews, plant.add_work, plant.add_impairments):
            say(step.__name__.replace("add_", "storing "))
            with writing():
                step()
                runner.drain()
    say("doing what the schedule would have done")
    come_to_rest()


def come_to_rest() -> None:
    """What the schedule has left to do in a new plant, or after an upgrade."""

    def state() -> object:
        return audit.head(), set(HazardDigest.objects.values_list("hazard", "source"))

    last = None
    while last != (last := state()):
        log_milestones(sites.default_site())
        for _ in range(10):
            refresh_digests()


def _solve(numbers: range, seed: int) -> None:
    documents = [solver.parse_document(bowtie(number, seed)) for number in numbers]
    for document in documents:
        for inherent in (False, True):
            scenario = Scenario(digest(document.to_data()), inherent=inherent)
            solve_and_store(document, scenario, solver_budget())


def _solve_all(size: int, seed: int, processes: int) -> None:
    """Ahead of the hazards, which then find their results and need no job each."""
    _solve(range(1), seed)  # loads the kernel once, for all processes
    if processes == 1:
        _solve(range(1, size), seed)
        return
    connection.close()
    shares = [range(first, size, processes) for first in range(1, processes + 1)]
    with ProcessPoolExecutor(processes, get_context("fork")) as pool:
        list(pool.map(partial(_solve, seed=seed), shares))


class _Plant:
    def __init__(self, size: int, seed: int) -> None:
        self.size, self.seed, self.rng = size, seed, random.Random(seed)
        self.site = sites.default_site()
        self.hazards: list[Hazard] = []
        self.tags: dict[str, Equipment] = {}

    def some(self, one_in: int) -> list[Hazard]:
        in_service = [hazard for hazard in self.hazards if hazard.status != HazardStatus.RETIRED]
        return self.rng.sample(in_service, max(1, self.size // one_in))

    def add_people(self) -> None:
        def account(name: str, role: str) -> User:
            user = users.create_user(SYSTEM, username=name)
            users.set_role(SYSTEM, user, self.site, role)
            return user

        users.create_user(SYSTEM, username="admin", is_superuser=True)
        self.accounts = {name: account(name, role) for name, role in _ROLES.items()}
        names = ["engineer", *(f"engineer-{n + 2}" for n in range(max(1, self.size // 25)))]
        self.engineers = [account(name, Role.ENGINEER) for name in names]

    def add_hazards(self) -> None:
        engineer = self.engineers[0]
        areas = {
            unit: sites.create_area(engineer, self.site, name=f"Unit {unit}")
            for unit in map(unit_code, range(0, self.size, UNIT_SIZE))
        }
        for first in range(0, self.size, _AT_ONCE):
            documents, details, tags = [], {}, {}
            for number in range(first, min(first + _AT_ONCE, self.size)):
                document, area = bowtie(number, self.seed), areas[unit_code(number)]
                documents.append(solver.parse_document(document))
                status = {47: HazardStatus.RETIRED, 48: HazardStatus.DRAFT}.get(number % 50)
                details[hazard_code(number)] = {"area": area, "status": status or "active"}
                for item in (*document["events"], *document["barriers"]):
                    if (tag := item.get("equipment")) and tag not in self.tags:
                        row = Equipment(site=self.site, tag=tag, key=tag_key(tag), area=area)
                        row.name = item["name"].removesuffix(" fails")
                        self.tags[tag] = tags[tag] = row
            equipment.add_equipment(engineer, list(tags.values()))
            saved = hazards.import_hazards(
                engineer, documents, owner=engineer, details=details, reason="First study."
            )
            self.hazards += [one.hazard for one in saved]

    def add_routine(self) -> None:
        # The steps that follow add about two entries for each hazard.
        entries = self.size * (ENTRIES_PER_HAZARD - 1)
        history.add_routine(self.rng, self.hazards, [*self.tags.values()], self.engineers, entries)
        reassess_current(self.hazards)
        runner.drain()

    def add_reviews(self) -> None:
        manager, all_yes = self.accounts["manager"], dict.fromkeys(checklist.QUESTIONS, True)
        until = today_at(self.site) + timedelta(days=365)
        for place, hazard in enumerate(self.some(one_in=10)):
            reviewer = self.rng.choice(self.engineers)
            review = flow.assign(manager, due_dates.next_review(hazard), reviewer)
            if place % 2 == 0:
                lines = checklist.checklist_of(review)
                flow.answer(
                    reviewer, review, [{"barrier": x.barrier.code} | all_yes for x in lines]
                )
                review = flow.submit(reviewer, review, summary="No finding.")
            if place % 4 == 0:
                why = "All practicable measures are in place."
                approval.approve(manager, review, justification=why, accepted_until=until)

    def add_work(self) -> None:
        rng, manager, today = self.rng, self.accounts["manager"], today_at(self.site)
        for place, hazard in enumerate(self.some(one_in=4)):
            owner, due = rng.choice(self.engineers), today + timedelta(days=rng.randint(-30, 300))
            barrier = hazard.own_barriers.get(code="B1")
            title = f"Renew the {barrier.name.lower()} of {hazard.code}"
            action = create_action(
                manager, self.site, title=title, barrier=barrier, owner=owner, due_date=due
            )
            set_barrier_owner(manager, barrier, owner)
            if place % 2:
                progress.complete_action(owner, action, evidence="Done and tested.")
        for hazard in self.some(one_in=10):
            record_incident(
                self.engineers[0],
                hazard,
                kind="near_miss",
                title=f"Demand on the barriers of {hazard.code}",
                occurred_at=timezone.now() - timedelta(days=rng.uniform(1, 700)),
                threat="T1",
                held=["B1"],
            )

    def add_impairments(self) -> None:
        """Of one barrier each, but for a few on a unit's instrument power."""
        rng, now = self.rng, timezone.now()
        targets: list[object] = [h.own_barriers.get(code="B2") for h in self.some(one_in=40)]
        supplies = [row for tag, row in self.tags.items() if tag.startswith("UPS-")]
        targets += rng.sample(supplies, self.size // 500)
        for place, target in enumerate(targets):
            start = now + timedelta(days=30 if place % 5 == 4 else -rng.uniform(1, 20))
            impairments.open_impairment(
                self.accounts["integration"],
                target,  # type: ignore[arg-type]
                reason="Found faulty on a round.",
                pfd=0.3 if place % 3 else None,
                starts_at=start,
                expected_end=start + timedelta(days=18),
            )
