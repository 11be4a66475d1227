from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from registry.models.integration import Message, Source
from registry.models.live import Impairment
from registry.services.base.errors import Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.core.tags import find_equipment, match_tag
from registry.services.integration import aliases, intake, sources, timeline
from registry.services.integration.reading import Facts
from registry.services.live import impairments
from tests.api.helpers import error_of
from tests.integration.helpers import add_tags, at, checks, order, outages, send
from tests.registry.helpers import bowtie, other_site, store

OUT = "out_of_service"
HOURS = st.integers(0, 6)
STATUSES = st.sampled_from(["open", OUT, OUT, "bypassed", "done", "done", "cancelled"])
TAGS = st.sampled_from(["P-1", "P-1", "P-2"])
TIMES = st.dictionaries(st.sampled_from(["starts_at", "ended_at", "expected_end"]), HOURS.map(at))


def result(verdict, hour, number="T-1", changed=12, tag="P-1"):
    facts = {"external_id": number, "equipment": tag, "result": verdict}
    return facts | {"performed_at": at(hour), "changed_at": at(changed)}


ORDERS = st.builds(lambda s, h, tag, times: order(s, h, tag, **times), STATUSES, HOURS, TAGS, TIMES)
RESULTS = st.builds(
    result, st.sampled_from(["pass", "fail", "void"]), HOURS, st.sampled_from("AB"), HOURS, TAGS
)


def state_after(source, records):
    with transaction.atomic():
        for record in records:
            send(source, record)
        state = outages(), checks(), set(Message.objects.values_list("digest", "status"))
        transaction.set_rollback(True)
    return state


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(records=st.lists(ORDERS | ORDERS | RESULTS, min_size=3, max_size=6), data=st.data())
def test_any_order_and_any_duplicates_leave_the_same_register(source, records, data):
    # Different statuses with one time of change go by arrival.
    orders = {one["changed_at"]: one for one in records if "status" in one}
    records = [*orders.values(), *(one for one in records if "status" not in one)]
    shuffled = data.draw(st.permutations(records + records[:2]))
    assert state_after(source, shuffled) == state_after(source, records)


MOMENTS = HOURS.map(lambda hour: datetime(2026, 3, 2, hour, tzinfo=UTC))
FACTS = st.builds(
    Facts,
    received_at=st.just(datetime(2026, 4, 1, tzinfo=UTC)),
    changed_at=MOMENTS,
    equipment_id=st.integers(1, 2),
    status=STATUSES,
    starts_at=st.none() | MOMENTS,
    ended_at=st.none() | MOMENTS,
)


@settings(max_examples=150)
@given(st.lists(FACTS, min_size=1, max_size=4, unique_by=lambda f: (f.changed_at, f.equipment_id)))
def test_every_permutation_means_the_same_and_the_last_word_decides(versions):
    meant = timeline.outages(versions, now := timezone.now())
    assert all(timeline.outages(other, now) == meant for other in permutations(versions))
    for tag in (1, 2):
        own = [facts for facts in versions if facts.equipment_id == tag]
        telling = [facts for facts in own if facts.status != "open"]
        last = [f for f in telling if f.changed_at == max(f.changed_at for f in telling)]
        still_out = bool(last) and all(facts.status in (OUT, "bypassed") for facts in last)
        is_out = sum(one.restored_at is None for one in meant if one.equipment_id == tag)
        held = [facts.changed_at for facts in own if facts.status == "open"]
        sent_back = any(f.changed_at < t < (f.starts_at or t) for f in telling for t in held)
        assert is_out == still_out or (sent_back and not is_out)


def test_a_work_orders_life_in_several_orders(source):
    life = [order(OUT, 1), order("open", 2), order("done", 3), order("bypassed", 5)]
    for records in list(permutations(life))[::3]:
        expected = [("P-1", "bypassed", at(5), ""), ("P-1", OUT, at(1), at(3))]
        assert state_after(source, records)[0] == expected
    assert state_after(source, life[:2])[0] == [("P-1", OUT, at(1), "")]
    undated = [
        order(OUT, 0, changed_at=None, starts_at=at(1)),
        {"external_id": "WO-1", "status": "done", "ended_at": at(3)},
        order(OUT, 0, changed_at=None, starts_at=at(5)),
    ]
    for records in permutations(undated):
        assert state_after(source, records)[0] == [
            ("P-1", OUT, at(1), at(3)),
            ("P-1", OUT, at(5), ""),
        ]


def test_a_completed_work_order_is_not_a_passed_test(source):
    send(source, result("fail", 1), order(OUT, 2), order("done", 3), order("done", 4, number="T-1"))
    assert outages() == [("P-1", OUT, at(1), ""), ("P-1", OUT, at(2), at(3))]
    assert checks() == [("P-1", False, at(1))]
    send(source, result("pass", 5, "T-2"))
    assert outages()[0] == ("P-1", OUT, at(1), at(5))
    send(source, result("void", 5, "T-2", changed=13))
    assert outages()[0] == ("P-1", OUT, at(1), "")


def test_plans_barriers_and_a_persons_own_word(source):
    tomorrow = (timezone.now() + timedelta(days=1)).isoformat()
    send(source, order(OUT, 1, starts_at=tomorrow))
    assert Impairment.objects.get().status == "planned"
    send(source, order("cancelled", 2))
    assert outages() == []
    store(bowtie())
    degraded = order("degraded", 1, None, "WO-2", barrier="B", pfd=0.5)
    send(source, degraded)
    row = Impairment.objects.get(barrier__code="B", pfd=0.5)
    impairments.restore_impairment(SYSTEM, row)
    send(source, degraded | {"changed_at": at(2), "description": "Fouled"})
    row.refresh_from_db()
    assert (row.status, row.reason) == ("restored", "Fouled")


def test_what_cannot_be_read_waits_in_the_inbox(api, source):
    bad = {
        "not_a_record": "text",
        "unknown_key": order(OUT, 1, ended="x"),
        "no_id": order(OUT, 1, number=""),
        "bad_id": order(OUT, 1, number="4.00012E+11"),
        "no_statement": order(None, 1),
        "unknown_word": order("broken\x00", 1),
        "no_target": order(OUT, 1, None),
        "unknown_tag": order(OUT, 1, "P-9"),
        "unknown_barrier": order(OUT, 1, barrier="B"),
        "bad_time": order(OUT, 1, starts_at="soon"),
        "ambiguous_date": order(OUT, 1, starts_at="01/02/2026"),
        "future_time": order(OUT, 1, changed_at="2199-01-01"),
        "ends_before_start": order("done", 3, starts_at=at(2), ended_at=at(1)),
        "bad_pfd": order("degraded", 1, pfd=2),
        "no_test_time": order(None, 1, result="pass"),
    }
    for outcome in ("accepted", "duplicate"):
        answer = api.post("sources/cmms/records/", {"records": [*bad.values(), order(OUT, 1)]})
        outcomes = [one["outcome"] for one in answer.json()["results"]]
        assert outcomes == ["inbox"] * len(bad) + [outcome]
    waiting = api.get("messages/?status=inbox").json()["results"]
    assert {one["problem_code"]: one["raw"] for one in waiting} == bad
    assert len(waiting) == len(bad) and len(outages()) == 1
    for body in ({"orders": []}, [{}] * 5001, ""):
        assert error_of(api.post("sources/cmms/records/", body))[0] == 400


def test_tags_match_loosely_but_are_never_guessed(db):
    site, north = sites.default_site(), other_site()
    pump, number, padded, _other = add_tags("P-101 A", "4711", "007", "07")
    aliases.add_alias(SYSTEM, site, alias="000055", equipment=pump)
    for tag, row in {" p-101a": pump, "4711".zfill(18): number, "55": pump, "007": padded}.items():
        assert find_equipment([site], tag) == row
    assert match_tag([site], "711") == match_tag([site], "P-0101A") == []
    add_tags("4711", site=north)
    for places, tag in (([site], "7"), ([site, north], "4711")):
        with pytest.raises(Invalid, match="could be any of"):
            find_equipment(places, tag)


def test_mapping_replays_all_that_wait_and_a_wrong_mapping_can_be_undone(api, source):
    send(source, order(OUT, 1, "0099"), order("done", 2, "99"), order(OUT, 1, "FAN", "WO-2"))
    fan, second, first = api.listed("messages/", "id")
    assert error_of(api.post(f"messages/{first}/map/", {"equipment": "P-3"}))[2] == "equipment"
    assert api.post(f"messages/{first}/map/", {"equipment": "p-2"}).json()["accepted"] == 2
    assert outages() == [("P-2", OUT, at(1), at(2))]
    api.call("DELETE", f"aliases/{api.listed('aliases/', 'id')[0]}/")
    assert api.post(f"messages/{first}/replay/").status_code == 400
    assert outages() == [("P-2", OUT, at(1), at(2))]
    api.post("aliases/", {"alias": "99", "equipment": "P-1"})
    for message in (first, second):
        api.post(f"messages/{message}/replay/")
    assert outages() == [("P-1", OUT, at(1), at(2))]
    assert api.post("impairments/", {"equipment": "00099", "reason": "Leak"}).status_code == 201
    assert api.post(f"messages/{fan}/map/", {"equipment": None}).json()["ignored"] == 1
    assert send(source, order("open", 3, "fan", "WO-3")) == ["ignored"]
    add_tags("FAN")
    assert api.post("sources/cmms/replay/").json()["accepted"] == 2


def test_a_quiet_feed_is_stale_and_says_so_once(api, source):
    assert api.listed("sources/", "health") == ["waiting"]
    send(source)
    assert api.listed("sources/", "health") == ["live"]
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        assert api.listed("sources/", "health") == ["stale"]
        for _tick in range(2):
            sources.announce_stale_sources()
        intake.receive_json(SYSTEM, Source.objects.get(), {"records": []})
        assert api.listed("sources/", "health") == ["live"]
    assert api.listed("changes/", "type") == ["source.stale", "source.resumed"]
    api.call("PATCH", "sources/cmms/", {"enabled": False})
    assert error_of(api.post("sources/cmms/records/", []))[0] == 409
