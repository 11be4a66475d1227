"""Lists that read only what one page needs give what reading everything gives."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from benchmarks.plant.bowties import bowtie
from registry.models import Barrier, Equipment, Hazard
from registry.models.live import ProofTest
from registry.services.actions.actions import create_action
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards
from registry.services.decisions.digests import refresh_digests
from registry.services.decisions.quality import check_hazard, check_plant
from registry.services.live import status, timeline
from registry.services.live.assumptions import find_assumptions
from registry.services.live.evidence import TestedTargets as Targets
from registry.services.live.impairments import open_impairment
from registry.services.live.proof_tests import record_test
from tests.plant.helpers import api_of
from tests.registry.helpers import item
from tests.web.plant import member, simple, store

pytestmark = pytest.mark.django_db


def test_the_quality_list_is_in_the_order_of_the_whole_check():
    store(simple("A"), *(bowtie(number, seed=0) for number in range(4)))
    record_test(
        SYSTEM, Equipment.objects.get(tag="P-FIRE"), passed=True, performed_at=timezone.now()
    )
    api, whole = api_of(member("viewer")), check_plant(Hazard.objects.all(), seconds=600)
    expected = [(tally.hazard.code, check_hazard(tally.hazard).counts) for tally in whole]
    assert expected != sorted(expected)
    while Hazard.objects.filter(digest=None).exists():
        refresh_digests()
    pages = (api.get("/api/v1/quality/", {"page_size": 2, "page": page}) for page in (1, 2, 3))
    listed = [row for page in pages for row in page.json()["results"]]
    assert [(row["hazard"], row["counts"]) for row in listed] == expected


def test_one_hazard_stands_for_others_only_in_what_they_share():
    def with_events(code, *events, shared=False):
        gate = item("G", type="or", inputs=[event["code"] for event in events], shared=shared)
        barriers = [item("B", fails_when="G", shared=shared)]
        return simple(code, events=list(events), gates=[gate], barriers=barriers)

    shared = item("E", probability=0.1, equipment="XV", shared=True)
    store(
        *(with_events(code, shared, shared=True) for code in ("A", "A2", "GONE")),
        with_events("MORE", shared, item("F", probability=0.5, equipment="XV")),
        with_events("OWN", item("OWN", probability=0.2, equipment="XV")),
        with_events("OWN2", item("OWN", probability=0.3, equipment="XV")),
    )
    store(with_events("PENDING", shared, shared=True), solve=False)
    hazards.update_hazard(SYSTEM, Hazard.objects.get(code="GONE"), status="retired")
    tag, barrier = Equipment.objects.get(), Barrier.objects.get(hazard=None)
    assert find_assumptions([tag, barrier]) == {
        tag: {
            ("per_demand", 0.1): ["A", "A2", "PENDING"],
            ("per_demand", 0.55): ["MORE"],
            ("per_demand", 0.2): ["OWN"],
            ("per_demand", 0.3): ["OWN2"],
        },
        barrier: {("per_demand", 0.1): ["A", "A2"]},
    }


def test_any_slice_of_the_tested_targets_is_in_order():
    def tagged(tag):
        return simple(tag, barriers=[item("B", pfd=0.1, equipment=tag)])

    site = store(*map(tagged, "ABCDE"), solve=False).site
    tags = {row.tag: {"equipment": row.pk, "barrier": None} for row in Equipment.objects.all()}
    first, second = (
        {"equipment": None, "barrier": b.pk} for b in Barrier.objects.order_by("pk")[:2]
    )
    expected = [tags["D"], second, tags["B"], first, tags["A"], tags["C"]]
    for target, failures in zip(expected, (2, 1, 1, 0, 0, 0), strict=True):
        keys = {f"{name}_id": key for name, key in target.items()}
        for passed in (True, *[False] * failures):
            ProofTest.objects.create(site=site, passed=passed, performed_at=timezone.now(), **keys)
    targets = Targets(ProofTest.objects.all())
    assert len(targets) == 6
    for start in range(7):
        assert targets[start : start + 2] == expected[start : start + 2]


def test_risk_over_time_adds_up_across_blocks(monkeypatch):
    site, now = store(*(simple(f"H{n}", 0.1 * (n + 1)) for n in range(5))).site, timezone.now()
    for days, barrier in enumerate(Barrier.objects.order_by("hazard__code")[1:4], 1):
        open_impairment(SYSTEM, barrier, reason="Stuck.", starts_at=now - timedelta(days=days))
    control = SimpleNamespace(progress=lambda share: None, cancelled=lambda: False)
    monkeypatch.setattr(timeline, "_BLOCK_SIZE", 2)
    found = timeline.risk_over_time(site, None, now - timedelta(days=9), now, control)
    rises = [0, 0.4 * 0.99, 0.7 * 0.99, 0.9 * 0.99]
    tops = [step["top_frequency"]["value"] for step in found["steps"]]
    assert tops == pytest.approx([0.015 + rise for rise in rises])
    assert [len(step["impairments"]) for step in found["steps"]] == [0, 1, 2, 3]
    assert found["added_top_events"]["value"] == pytest.approx(sum(rises) / 365)


def test_tests_due_are_counted_once_for_a_tag_and_interval():
    def tested(code, hours=8760, **tag):
        event = item("E", failure_rate=1e-6, test_interval_hours=hours, **tag)
        return simple(code, events=[event], barriers=[item("B", fails_when="E")])

    tagged = (tested(code, equipment="XV") for code in "AB")
    store(*tagged, tested("C", 24, equipment="XV"), tested("D"), tested("E"), solve=False)
    last_week = timezone.now() - timedelta(days=7)
    record_test(SYSTEM, Equipment.objects.get(), passed=True, performed_at=last_week)
    rows = status.once_per_tag(status.schedule())
    assert [(row.status, row.uses) for row in rows] == [
        *(("overdue", 1), ("on_time", 2), ("no_record", None), ("no_record", None))
    ]
    assert status.count_due(status.schedule()) == {"overdue": 1, "on_time": 1, "no_record": 2}


def test_my_work_shows_the_first_of_a_task_and_leads_to_all(client):
    site, user = store(simple(), solve=False).site, member("engineer")
    for number in range(12):
        create_action(user, site, title=f"Job {number}", owner=user)
    client.force_login(user)
    for query, shown in (("", 10), ("?task=act", 12), ("?task=approve", 10)):
        text = client.get(f"/my-work/{query}").text
        assert (text.count(">Job "), 'href="?task=act"' in text) == (shown, shown == 10)
