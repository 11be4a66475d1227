"""The sums that are stored with each barrier follow whatever changes them."""

import random
from collections import defaultdict
from contextlib import suppress
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from benchmarks.plant.bowties import bowtie
from registry.matrix import default_matrix
from registry.models import Barrier, BarrierUse, Hazard, SharedItem
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, matrices, ranking, sites
from registry.services.core.shared_items import edit_shared_item
from registry.services.jobs.runner import drain
from registry.services.live.impairments import open_impairment
from tests.web.plant import simple, store

pytestmark = pytest.mark.django_db

SUMS = ("use_count", "importance", "rise", "severity", "risk_class", "gaps", "precedence")
WORST = ("worst_weight", "worst_severity", "worst_class")
LEVELS = ("low", "moderate", "high", "catastrophic")
CLASSES = ("acceptable", "tolerable", "intolerable")


class Changes:
    """Each public method is a way in which a ranking may change."""

    def __init__(self, seed):
        self._rng, self._wider = random.Random(seed), False

    def _hazard(self):
        return self._rng.choice(Hazard.objects.order_by("code"))

    def _document(self, code):
        """Threat, barriers in series, outcome. A threat without a frequency leaves a gap."""
        rng, stored = self._rng, {item.code: item.definition for item in SharedItem.objects.all()}
        barriers = []
        for name in rng.sample("PQR", rng.randint(1, 3)):
            own = {"code": name, "name": name, "pfd": rng.choice((0.1, 0.02, 1))}
            shared = stored.get(name, own | {"pfd": 0.05, "shared": True})
            barriers.append(shared if rng.random() < 0.7 else own)
        data = simple(code, rng.choice((0, 1e-4, 0.003, 0.2, 0.7, None)), barriers=barriers)
        data["threats"][0]["barriers"] = [one["code"] for one in barriers]
        data["outcomes"][0]["severity"] = {"people": rng.choice(LEVELS)}
        return data

    def save(self):
        store(self._document(self._rng.choice("ABCD")), solve=False)

    def import_several(self):
        store(*map(self._document, "ABC"), solve=False)

    def try_an_import(self):
        store(self._document("A"), solve=False, dry_run=True)

    def retire_or_bring_back(self):
        hazard = self._hazard()
        status = "active" if hazard.status == "retired" else "retired"
        hazards.update_hazard(SYSTEM, hazard, status=status)

    def edit_a_shared_barrier(self):
        item = self._rng.choice(SharedItem.objects.order_by("code"))
        definition = item.definition | {"pfd": self._rng.uniform(0.01, 0.9)}
        edit_shared_item(SYSTEM, item, definition, expected_version=item.version)

    def impair(self):
        barrier = self._rng.choice(Barrier.objects.filter(retired=False).order_by("id"))
        open_impairment(SYSTEM, barrier, reason="Out of service.")

    def change_the_matrix(self):
        self._wider, matrix = not self._wider, default_matrix().model_dump()
        if self._wider:
            matrix["severities"].append({"code": "worse", "label": "Worse"})
            for line in matrix["likelihoods"]:
                line["classes"] = [*line["classes"][1:], "intolerable", "intolerable"]
        matrices.set_matrix(SYSTEM, sites.default_site(), matrix)


def worked_out():
    """Each use in service by the barrier's code and owner, from the documents alone.

    A use is the name of a gap, or the rise, its weight, the severity and the class if it fails.
    """
    matrix, uses = sites.default_site().current_matrix().matrix, defaultdict(list)
    for hazard in Hazard.objects.exclude(status="retired"):
        data = hazard.revision.data
        level = data["outcomes"][0]["severity"]["people"]
        column = LEVELS.index(level)
        weight = 10.0 ** (column + 1 - len(matrix.severities))
        pending = hazard.assessments.get(state="design").status == "pending"
        for barrier in data["barriers"]:
            its = uses[barrier["code"], None if barrier.get("shared") else hazard.pk]
            if pending or (failed := data["threats"][0].get("frequency")) is None:
                its.append("pending" if pending else "no_number")
                continue
            for other in data["barriers"]:
                failed *= 1 if other is barrier else other["pfd"]
            rise = failed * (1 - barrier["pfd"])
            its.append((rise, weight, level, matrix.row_for(failed).classes[column]))
    return uses


def check_the_ranking():
    expected, listed = worked_out(), list(ranking.ranked(Barrier.objects.all()))
    assert {(row.code, row.hazard_id) for row in listed} == set(expected)
    order = []
    for row in listed:
        uses, shown = expected[row.code, row.hazard_id], ranking.BarrierImportance(row)
        gaps = {use for use in uses if isinstance(use, str)}
        rising = [use for use in uses if use not in gaps and use[0] > 0]
        assert (row.use_count, set(shown.gaps)) == (len(uses), gaps)
        if gaps and not rising:
            assert (shown.importance, shown.rise) == (None, None)
        else:
            assert shown.rise == pytest.approx(sum(use[0] for use in rising))
            assert shown.importance == pytest.approx(sum(use[0] * use[1] for use in rising))
        assert shown.severity == max((use[2] for use in rising), key=LEVELS.index, default=None)
        assert shown.risk_class == max((use[3] for use in rising), key=CLASSES.index, default=None)
        order.append((-(shown.importance or 0), not rising and not gaps, row.code, row.pk))
    assert order == sorted(order)


def test_the_ranking_is_true_after_every_change_and_every_solve():
    changes, rng = Changes(seed=1), random.Random(1)
    changes.import_several()
    names = [name for name in vars(Changes) if not name.startswith("_")]
    steps = [*names, "save", "retire_or_bring_back"] * 3
    done = set()
    for name in rng.sample(steps, len(steps)):
        with suppress(ServiceError):  # a refusal must leave it true as well
            getattr(changes, name)()
            done.add(name)
        check_the_ranking()
        if rng.random() < 0.7:
            drain()
            check_the_ranking()
    assert done == set(names)


def test_the_migration_gives_a_stored_register_the_same_sums():
    def stored():
        barriers = Barrier.objects.order_by("id").values_list(*SUMS)
        return [*barriers, *BarrierUse.objects.order_by("id").values_list(*WORST)]

    # The first three share the deluge, and the fourth lacks a number.
    store(*(bowtie(number, seed=0) for number in (0, 5, 10, 99)), simple("IDLE", frequency=0))
    store(simple("PENDING"), solve=False)
    hazards.update_hazard(SYSTEM, Hazard.objects.get(code="HAZ-00006"), status="retired")
    kept = stored()
    assert {row[5] for row in kept if len(row) == len(SUMS)} == {"", "no_number", "pending"}
    for model, names in ((Barrier, SUMS), (BarrierUse, WORST)):
        model.objects.update(**{name: model._meta.get_field(name).get_default() for name in names})
    migration = import_module("registry.migrations.0005_rankings")
    migration.sum_up_barriers(apps, SimpleNamespace(connection=connection))
    assert stored() == kept
