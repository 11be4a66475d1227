"""Orders with several tags, reopened or sent back, and what is special to each vendor."""

from datetime import UTC, datetime

import pytest
from django.urls import reverse

from registry.models.integration import Message
from registry.models.live import Impairment
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.integration import intake, profiles, sources
from registry.services.integration.faults import Fault
from registry.services.integration.likely_tags import LikelyTags
from registry.services.integration.reading import RecordReader
from solver import Source as File
from solver.syntax import load_data
from tests.api.helpers import error_of
from tests.integration.helpers import (
    add_tags,
    at,
    checks,
    edit_profile,
    inbox,
    new_source,
    order,
    out_now,
    outages,
    send,
)
from tests.integration.vendors import ago, notification, work_order

OUT, BOTH = "out_of_service", ["P-1", "P-2"]


def undated(status, tag="P-1", **keys):
    return order(status, 0, tag, changed_at=None, **keys)


def waiting():
    return Message.objects.get(status="inbox")


@pytest.fixture
def sap(source):
    sites.update_site(SYSTEM, source.site, time_zone="America/Chicago")
    return new_source("sap", "sap-notifications")


@pytest.mark.parametrize(
    "batches",
    [
        [[order(OUT, 1), order(OUT, 1, "P-2")]],
        [[order(OUT, 1)], [order(OUT, 2, "P-2")]],
        [[undated(OUT)], [undated(OUT, "P-2")], [undated(OUT)]],
        [[order(OUT, 1)], [order(OUT, 2, BOTH)], [order(OUT, 3, ["P-2"])]],
        [[order(OUT, 1, "P-1, p-2")]],
    ],
)
def test_an_order_impairs_all_its_tags_until_it_ends(source, batches):
    for batch in batches:
        send(source, *batch)
    assert (out_now(), Impairment.objects.count(), inbox()) == (BOTH, 2, [])
    assert (send(source, order("done", 4, None)), out_now()) == (["accepted"], [])


def test_a_completion_that_names_one_tag_ends_only_that_one(api, source):
    send(source, order(OUT, 1, BOTH))
    assert (send(source, order("done", 2)), out_now()) == (["inbox"], ["P-2"])
    assert "not clearly for P-2" in api.listed("messages/?status=inbox", "problem")[0]
    assert (send(source, order("done", 3, "P-2")), out_now(), inbox()) == (["accepted"], [], [])
    send(source, order(OUT, 4, BOTH))
    assert send(source, order("done", 5), order("done", 5, "P-2")) == ["accepted"] * 2


def test_an_unknown_tag_waits_while_the_others_count(api, source):
    assert (send(source, order(OUT, 1, ["P-1", "P2"])), out_now()) == (["inbox"], ["P-1"])
    assert api.post(f"messages/{waiting().pk}/map/", {"equipment": "P-2"}).json()["accepted"] == 1
    assert (out_now(), inbox()) == (BOTH, [])


def test_a_test_of_several_tags_and_one_moved_to_another(source):
    def result(verdict, tag, hour):
        return order(None, hour, tag, result=verdict, performed_at=at(1))

    send(source, result("pass", "P-1", 2), result("pass", "P-2", 2))
    assert len(checks()) == 2
    send(source, result("fail", "P-2", 3))
    assert checks() == [("P-2", False, at(1))]
    send(source, result("fail", "P-1", 4))
    assert out_now() == BOTH


def test_an_order_reopened_with_no_time_of_change(source):
    down, done = undated(OUT), undated("done")
    for _round in range(2):
        send(source, down)
        assert out_now() == ["P-1"]
        assert (send(source, done), send(source, done)) == (["accepted"], ["duplicate"])
        assert (out_now(), inbox()) == ([], [])
    assert (send(source, down, done), out_now()) == (["duplicate"] * 2, [])
    assert (send(source, down), out_now(), inbox()) == (["inbox"], ["P-1"], ["reopened"])
    intake.dismiss(SYSTEM, waiting(), reason="An old file")
    assert (out_now(), len(outages())) == ([], 2)
    send(source, down)
    assert (intake.replay_waiting(SYSTEM, source), inbox()) == ([], ["reopened"])
    intake.replay(SYSTEM, [waiting()])
    assert (send(source, down), out_now(), inbox()) == (["duplicate"], ["P-1"], [])


def test_an_old_end_does_not_end_the_reopened_order(source):
    down, done = undated(OUT, starts_at=at(1)), undated("done", ended_at=at(2))
    for record in (down, done, down, done):
        send(source, record)
    assert (out_now(), inbox()) == (["P-1"], ["reopened", "still_out"])
    assert outages()[0] == ("P-1", OUT, at(1), at(2))


def test_an_order_first_heard_of_when_done_may_be_reopened(source):
    send(source, undated("done", starts_at=at(1), ended_at=at(2)))
    assert (send(source, undated(OUT, starts_at=at(1))), out_now()) == (["inbox"], [])
    intake.replay(SYSTEM, [waiting()])
    assert (out_now(), inbox(), len(outages())) == (["P-1"], [], 2)


def test_a_start_after_an_end_with_no_times_is_asked_about(source):
    send(source, undated("done"))
    assert (send(source, undated(OUT, starts_at=at(1))), inbox()) == (["inbox"], ["late_start"])


@pytest.mark.parametrize("dated", [True, False])
def test_a_planned_order_that_is_sent_back_does_not_start(source, dated):
    start = ago(days=-1).isoformat()
    for hour, status in enumerate(("open", OUT, "open", OUT, "open")):
        send(
            source,
            order(status, hour, starts_at=start) if dated else undated(status, starts_at=start),
        )
        assert Impairment.objects.planned().count() == (status == OUT)
    assert outages() == []


def test_the_inbox_suggests_the_likely_tag(client, root, api, source):
    add_tags("XV-101", "PT-7A")
    likely = LikelyTags(source.site)
    assert likely.of("xv_0101") == likely.of("7100-ZZ-XV-101") == ["XV-101"]
    assert (likely.of("PT 07-a"), likely.of("XV-102"), likely.of("--")) == (["PT-7A"], [], [])
    answer = api.post("sources/cmms/records/", [order(OUT, 1, "XV101")]).json()
    assert answer["results"][0]["problem"].endswith("Did you mean XV-101?") and out_now() == []
    client.force_login(root)
    page = client.get(reverse("web:inbox-item", args=[waiting().pk]))
    assert page.context["map_form"].initial == {"equipment": "XV-101"}


def test_a_second_site_waits_until_the_source_is_tied(api, source):
    maximo = new_source("maximo", "maximo")
    theirs, ours = work_order("1", "INPRG", 1, siteid="B"), work_order("1", "INPRG", 1, "P-2")
    assert (send(maximo, theirs, ours), inbox()) == (["accepted", "inbox"], ["second_site"])
    assert "tied to no site" in api.get("sources/maximo/").json()["warnings"][0]
    tied = api.call("PATCH", "sources/maximo/", {"siteid": "A"}).json()
    assert (tied["siteids_seen"], tied["warnings"], tied["in_inbox"]) == (["B", "A"], [], 0)
    assert [outage[0] for outage in outages()] == ["P-2"]
    assert send(maximo, theirs | {"wonum": "2"}) == ["ignored"]
    api.call("PATCH", "sources/maximo/", {"siteid": "typo"})
    assert out_now() == ["P-2"]
    assert error_of(api.call("PATCH", "sources/cmms/", {"siteid": "A"}))[2] == "siteid"


def test_tasks_open_no_impairment(source):
    task = {"istask": True, "parent": "1"}
    tasks = work_order("T1", "INPRG", 1, **task), work_order("T2", "INPRG", 1, "P-2", **task)
    maximo = new_source("maximo", "maximo")
    assert send(maximo, *tasks, work_order("1", "INPRG", 1)) == ["ignored", "inbox", "accepted"]
    assert (out_now(), inbox()) == (["P-1"], ["task_elsewhere"])


@pytest.mark.parametrize("parent", [None, ("APPR", 1), ("INPRG", 1, "AREA-7")])
@pytest.mark.parametrize("news", ["task", "order"])
def test_a_task_waits_while_its_order_does_not_impair_its_tag(source, parent, news):
    maximo, task = new_source("maximo", "maximo"), {"istask": True, "parent": "1"}
    send(maximo, *([work_order("1", *parent)] if parent else []))
    assert (send(maximo, work_order("T", "INPRG", 2, **task)), out_now()) == (["inbox"], [])
    done, begun = work_order("T", "COMP", 3, **task), work_order("1", "INPRG", 3)
    send(maximo, done if news == "task" else begun)
    assert "task_elsewhere" not in inbox()


def test_the_tasks_of_an_order_that_is_filtered_out_are_ignored(source):
    maximo = edit_profile(new_source("maximo", "maximo"), only={"worktype": ["CM", "(none)"]})
    task = work_order("T", "INPRG", 1, istask=True, parent="1")
    assert send(maximo, task, work_order("1", "INPRG", 1, worktype="PM")) == ["ignored"] * 2


def test_saps_time_zones(sap):
    def start(zone, local="America/Chicago", **keys):
        raw = notification(1, None, datetime(2026, 7, 1, 12, tzinfo=UTC), NotificationTimeZone=zone)
        moment = RecordReader(raw, profiles.Profile(**sap.profile | keys), local).time("starts_at")
        return f"{moment:%H:%M}"

    utc = {"UTC": "12:00", "CET": "10:00", "EST": "16:00", "CST": "17:00", "UTC+8": "04:00"}
    utc |= {
        "UTC-3": "15:00",
        "INDIA": "06:30",
        "GMTUK": "11:00",
        "Asia/Dubai": "08:00",
        "": "17:00",
    }
    assert {zone: start(zone) for zone in utc} == utc
    assert start("CST", "Asia/Shanghai", time_zones={"CST": "Asia/Shanghai"}) == "04:00"
    for zone, local in (("CST", "Asia/Shanghai"), ("IST", "UTC"), ("UTC+53", "UTC")):
        with pytest.raises(Fault, match="could mean several"):
            start(zone, local)
    unknown = notification(1, ago(hours=1), ago(hours=2), NotificationTimeZone="ZPLANT")
    assert (send(sap, unknown), inbox()) == (["inbox"], ["unknown_zone"])
    intake.replay_waiting(SYSTEM, edit_profile(sap, time_zones={"ZPLANT": "UTC"}))
    assert out_now() == ["P-1"]


def test_what_ends_a_notification(sap):
    start, changed, end, completed = (ago(hours=hours) for hours in (9, 5, 3, 6))
    for number, (keys, over) in enumerate(
        [
            ({"phase": "4", "completed": completed}, completed),
            ({"phase": "4", "completed": completed, "end": ago(hours=7)}, ago(hours=7)),
            ({"phase": "4", "end": ago(hours=-7)}, changed),
            ({"phase": "5"}, changed),
            ({"end": end}, end),
            ({"phase": "3", "completed": completed}, None),
            ({"RequiredEndDate": f"{end:%Y-%m-%d}", "RequiredEndTime": f"{end:%H:%M}"}, None),
        ]
    ):
        send(sap, notification(number, start, start), notification(number, changed, start, **keys))
        row = Impairment.objects.get(work_order=number)
        assert row.starts_at == start
        assert abs(row.restored_at - over).total_seconds() < 60 if over else row.is_open, keys
    assert inbox() == ["not_completed"]
    send(sap, notification(9, changed, start, end, phase="4", MaintenanceObjectIsDown=False))
    assert Impairment.objects.count() == 7


def test_an_order_with_phase_codes(source):
    orders = new_source("orders", "sap-orders")
    life = [("03", "0035", []), ("07", "0070", ["P-1"]), ("08", "0075", ["P-1"]), ("09", "", [])]
    for hour, (phase, subphase, out) in enumerate(life):
        codes = {"MaintOrdProcessPhaseCode": phase, "MaintOrdProcessSubPhaseCode": subphase}
        order = {"MaintenanceOrder": "4", "Equipment": "P-1", "LastChangeDateTime": at(hour)}
        assert (send(orders, order | codes), out_now()) == (["accepted"], out)


@pytest.mark.parametrize("name", profiles.BUILT_IN)
def test_a_built_in_profile_survives_the_editor(db, name):
    source = new_source(profile=name)
    saved = load_data(File("profile.yaml", profiles.as_yaml(source.profile).encode()))
    source = sources.set_profile(SYSTEM, source, saved, expected_version=1)
    assert (source.version, profiles.difference(source.profile, name)) == (1, [])
