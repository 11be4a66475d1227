"""The sums that are stored with each barrier follow whatever changes them."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

import solver
from benchmarks.plant.bowties import bowtie
from registry.models import Barrier, BarrierUse, Hazard
from registry.services import hazards
from registry.services.permissions import SYSTEM
from registry.services.runner import drain
from tests.web.plant import store

pytestmark = pytest.mark.django_db

SUMS = ("use_count", "importance", "rise", "severity", "risk_class", "gaps", "precedence")
WORST = ("worst_weight", "worst_severity", "worst_class")


@pytest.fixture(autouse=True)
def plant(db):
    """The first two have the deluge, and the last lacks a number."""
    store(*(bowtie(number, seed=0) for number in (0, 5, 99)))


def deluge():
    return Barrier.objects.values_list("use_count", "importance", "gaps").get(code="DELUGE")


def revise(data):
    hazard = Hazard.objects.get(code=data["code"])
    document = solver.parse_document(data)
    hazards.replace_document(SYSTEM, hazard, document, expected_revision=hazard.revision_number)


def test_a_sum_follows_retirement_a_pending_solve_and_removal():
    uses = BarrierUse.objects.filter(barrier__code="DELUGE").order_by("hazard__code")
    first, second = uses.values_list("importance", flat=True)
    assert first > 0 and second > 0
    assert deluge() == (2, pytest.approx(first + second), "")

    hazard = Hazard.objects.get(code="HAZ-00001")
    hazards.update_hazard(SYSTEM, hazard, status="retired")
    assert deluge() == (1, second, "")
    hazards.update_hazard(SYSTEM, hazard, status="active")

    data = bowtie(0, seed=0)
    for threat in data["threats"]:
        threat["frequency"] *= 3
    revise(data)
    assert deluge() == (2, second, "pending")
    drain()
    assert deluge() == (2, pytest.approx(3 * first + second), "")

    data["barriers"] = [one for one in data["barriers"] if one["code"] != "DELUGE"]
    data.pop("event_tree", None)
    for outcome in data["outcomes"]:
        outcome["barriers"] = []
    revise(data)
    assert deluge() == (1, second, "")


def test_the_migration_gives_a_stored_register_the_same_sums():
    def stored():
        barriers = Barrier.objects.order_by("id").values_list(*SUMS)
        return [*barriers, *BarrierUse.objects.order_by("id").values_list(*WORST)]

    hazards.update_hazard(SYSTEM, Hazard.objects.get(code="HAZ-00006"), status="retired")
    kept = stored()
    assert Barrier.objects.exclude(gaps="").exists()
    for model, names in ((Barrier, SUMS), (BarrierUse, WORST)):
        model.objects.update(**{name: model._meta.get_field(name).get_default() for name in names})
    migration = import_module("registry.migrations.0005_rankings")
    migration.sum_up_barriers(apps, SimpleNamespace(connection=connection))
    assert stored() == kept
