import io
from datetime import timedelta

import pytest
import time_machine
from django.apps import apps
from django.contrib.sessions.backends.db import SessionStore
from django.core.management import call_command
from django.utils import timezone

from registry.models import Job, Result, State
from registry.models.integration import Attempt, Delivery, Webhook
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites, uncertainty
from registry.services.core.results import stored_results
from registry.services.core.verification import verify_audit
from registry.services.jobs.runner import drain
from registry.services.pruning import in_use, sweep
from tests.explore.helpers import save
from tests.live.helpers import answer, impair
from tests.registry.helpers import bowtie, fetch, member, revise, risk, store
from tests.reviews import helpers as reviews

HALVED = [{"action": "set", "code": "B", "value": 0.0005}]


@pytest.fixture
def clock():
    with time_machine.travel(reviews.START) as traveller:
        yield traveller


def prune(*arguments):
    call_command("prune", *arguments, stdout=(said := io.StringIO()))
    return dict(line.split(": ") for line in said.getvalue().splitlines())


def prune_for_good(clock):
    first = prune()
    clock.shift(timedelta(hours=2))
    prune()
    return first


def census():
    models = apps.get_app_config("registry").get_models()
    return {model.__name__: model._base_manager.count() for model in models}


def ask(api, pfd):
    """The path of a what-if, once it is solved."""
    changes = [{"action": "set", "code": "B", "value": pfd}]
    address = api.post("hazards/H/what-if/", {"changes": changes})["Location"]
    drain()
    return address.partition("/api/v1/")[2]


def revised(**keys):
    revise(bowtie(**keys))
    drain()
    return risk().result_id


def test_only_what_nothing_relies_on_goes_and_every_figure_stays_the_same(clock, api):
    reviews.solved()
    approved = reviews.accept(member("safety_manager"), reviews.submitted(member("engineer")))
    clock.shift(timedelta(days=1))
    revised(pfd=0.002)
    clock.shift(timedelta(days=1))
    ended = impair(api, barrier="B", hazard="H")
    drain()
    then = timezone.now().date()
    clock.shift(timedelta(days=1))
    assert api.post(f"impairments/{ended}/restore/", {}).status_code == 200
    revised(pfd=0.003)
    scenario = save(api, changes=HALVED)
    unsaved = ask(api, 0.0007)
    outage = impair(api, barrier="B", hazard="H")
    drain()
    run = uncertainty.start_uncertainty(SYSTEM, fetch(), trials=100)
    drain()
    pages = [
        "hazards/H/result/",
        "hazards/H/result/?state=design",
        "hazards/H/uncertainty/",
        f"reviews/{approved.pk}/result/",
        f"{scenario}result/",
        "hazards/H/lopa/",
        "hazards/H/comparison/?from=1&to=2",
        *(f"register-as-of/?as_of={then}&state={state}" for state in State.values),
    ]
    before = {path: answer(api, path) for path in pages}

    assert set(prune().values()) == {"0"}
    clock.shift(timedelta(days=91))
    record = answer(api, f"impairments/{outage}/")
    rows, planned = census(), prune("--dry-run")
    assert planned.pop("Dry run") and census() == rows
    assert prune_for_good(clock) == planned
    assert {name for name, count in census().items() if count != rows[name]} == {"Result", "Job"}
    assert planned["Unused results"] == "1"
    assert list(Job.objects.all()) == [run]

    for path in pages:
        assert api.get(path).json() == before[path], path
    assert answer(api, f"impairments/{outage}/") == record
    assert not verify_audit(None).faults
    assert api.get(unsaved).status_code == 202


def test_a_pruned_what_if_is_solved_again_at_its_address(clock, api):
    store(bowtie())
    drain()
    path = ask(api, 0.0005)
    first = answer(api, path)
    clock.shift(timedelta(days=91))
    assert prune_for_good(clock)["Unused results"] == "1"
    assert api.get(path).status_code == 202
    assert answer(api, path) == first


def test_a_what_if_that_came_true_is_history(clock, api):
    store(bowtie(pfd=0.1))
    drain()
    ask(api, 0.2)
    foreseen = Result.objects.get(hypothetical=True)
    assert revised(pfd=0.2) == foreseen.pk
    revised(pfd=0.3)
    clock.shift(timedelta(days=91))
    assert prune()["Unused results"] == "0"


def test_an_earlier_solvers_results_go_unless_approved(db, clock):
    reviews.solved()
    approved = reviews.accept(member("safety_manager"), reviews.submitted(member("engineer")))
    superseded, present = revised(pfd=0.002), revised(pfd=0.003)
    Result.objects.update(solver_version="earlier")
    clock.shift(timedelta(days=91))
    prune_for_good(clock)
    left = set(Result.objects.values_list("pk", flat=True))
    assert {approved.result_id, present} <= left and superseded not in left


def test_a_result_that_is_reused_while_it_is_pruned_is_not_lost(db, clock, monkeypatch):
    store(bowtie(pfd=0.1))
    drain()
    first, second = risk(), revised(pfd=0.2) and risk()
    revised(pfd=0.3)
    Result.objects.filter(pk__in=[first.result_id, second.result_id]).update(hypothetical=True)
    clock.shift(timedelta(days=91))

    def reuse_the_first():
        revise(bowtie(pfd=0.1))
        return set()

    # One is taken back between being chosen and being removed; a reader holds the other.
    monkeypatch.setattr(in_use, "results_of_saved_scenarios", reuse_the_first)
    [held] = stored_results([second.input_hash]).values()
    prune()
    assert stored_results([first.input_hash])[first.input_hash].pk == risk().result_id
    assert (risk().status, risk().result_id) == ("solved", first.result_id)
    assert not stored_results([second.input_hash])
    assert held.data["top"]["frequency"] == pytest.approx(0.02)

    assert revised(pfd=0.2) != held.pk
    assert risk().top_frequency == pytest.approx(0.02)


def test_transient_rows_go_in_batches_unless_kept_for_ever(db, clock, settings, monkeypatch):
    monkeypatch.setattr(sweep, "BATCH_SIZE", 2)
    monkeypatch.setattr(sweep, "PAUSE_SECONDS", 0)
    site, start = sites.default_site(), timezone.now()
    for status in ("succeeded",) * 3 + ("failed", "cancelled", "queued", "running"):
        ended = None if status in ("queued", "running") else start
        Job.objects.create(kind="solve", site=site, status=status, finished_at=ended)
    webhook = Webhook.objects.create(site=site, name="CMMS")
    for status, days in (("delivered", 0), ("delivered", 80), ("failed", 0), ("pending", 0)):
        delivery = Delivery.objects.create(site=site, webhook=webhook, status=status)
        Attempt.objects.create(delivery=delivery, at=start + timedelta(days), seconds=0)
    for days in (1, 100):
        session = SessionStore()
        session.set_expiry(timedelta(days))
        session.save()
    clock.shift(timedelta(days=91))

    settings.KEEP_JOBS_DAYS = None
    said = prune()
    assert (said["Finished jobs"], Job.objects.count()) == ("kept for ever", 7)
    assert (said["Expired sessions"], session.exists(session.session_key)) == ("1", True)
    assert (said["Delivered webhook messages"], Attempt.objects.count()) == ("1", 3)

    settings.KEEP_JOBS_DAYS = 30
    assert {rule.label: n for rule, n in sweep.prune(seconds=0)}["Finished jobs"] == 2
    assert prune()["Finished jobs"] == "3"
    assert sorted(Job.objects.values_list("status", flat=True)) == ["queued", "running"]
