"""The register on a date takes stored classes only where working them out gives the same."""

from datetime import timedelta

import pytest
from django.utils import timezone

from benchmarks.plant.history import back_in_time
from registry.models import Barrier, Equipment, Hazard, State
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, matrices
from registry.services.explore import past
from registry.services.explore.stored_classes import stored_classes_at
from registry.services.jobs.runner import drain
from registry.services.live import impairments
from registry.services.live.clock import catch_up
from registry.services.live.proof_tests import record_test
from tests.registry.helpers import item
from tests.web.plant import sharing, simple, store

pytestmark = pytest.mark.django_db


def with_test(code, **tag):
    """Tolerable while its test is on time, and intolerable as soon as it is late."""
    event = item("E", failure_rate=8.2e-6, test_interval_hours=240, **tag)
    return simple(code, events=[event], barriers=[item("B", fails_when="E")])


def test_stored_classes_stand_in_only_where_they_held(monkeypatch):
    now = timezone.now()

    def day(number):
        return now - timedelta(days=40 - number)

    def barrier(code):
        return Barrier.objects.get(uses__hazard__code=code)

    def tag(name):
        return Equipment.objects.get(tag=name)

    with back_in_time(day(0)):
        site = store(
            *(simple(code, 1e-3) for code in ("SAME", "REVISED", "OUT", "BACK", "RETIRED")),
            sharing("SHARED", 1e-4),
            simple("TAGGED", barriers=[item("B", pfd=1e-4, equipment="XV")]),
            *(with_test(code, equipment=code) for code in ("LATE", "CAUGHT-UP", "COVERED")),
            with_test("UNTAGGED"),
        ).site
    with back_in_time(day(20)):
        store(simple("REVISED", 10), simple("NEW"))
        hazards.update_hazard(SYSTEM, Hazard.objects.get(code="RETIRED"), status="retired")
    impairments.open_impairment(SYSTEM, barrier("OUT"), reason="Stuck.", starts_at=day(10))
    for target in (barrier("BACK"), barrier("SHARED"), tag("XV")):
        row = impairments.open_impairment(SYSTEM, target, reason="Stuck.", starts_at=day(10))
        impairments.restore_impairment(SYSTEM, row, at=day(20))
    record_test(SYSTEM, tag("LATE"), passed=True, performed_at=day(1))
    for target in (tag("CAUGHT-UP"), barrier("COVERED"), barrier("UNTAGGED")):
        for number in (1, 35):
            record_test(SYSTEM, target, passed=True, performed_at=day(number))
    catch_up()

    def summaries(moment, state=State.CURRENT):
        past.register_as_of(SYSTEM, site, moment, state)
        drain()
        return past.register_as_of(SYSTEM, site, moment, state).hazards.summaries

    def worked_out(moment):
        held = stored_classes_at(site, moment, State.CURRENT, site.current_matrix())
        return {hazard.code for hazard in Hazard.objects.exclude(pk__in=held)}

    asked = [(day(5),), (day(15),), (day(15), State.INHERENT), (day(25),), (timezone.now(),)]
    quick = [summaries(*question) for question in asked]
    assert worked_out(timezone.now()) == set()
    assert worked_out(day(5)) == {"REVISED", "NEW", "UNTAGGED"}
    assert set(Hazard.objects.values_list("code", flat=True)) - worked_out(day(15)) == {
        *("SAME", "OUT", "RETIRED")
    }
    statuses = [next(one.status for one in found if one.code == "RETIRED") for found in quick]
    assert statuses == ["active", "active", "active", "retired", "retired"]

    lenient = site.current_matrix().matrix.model_dump()
    for row in lenient["likelihoods"]:
        row["classes"] = ["acceptable"] * len(row["classes"])
    matrices.set_matrix(SYSTEM, site, lenient, reason="New policy.")
    assert summaries(day(15)) == quick[1]
    monkeypatch.setattr(past, "stored_classes_at", lambda *given: {})
    assert [summaries(*question) for question in asked] == quick
