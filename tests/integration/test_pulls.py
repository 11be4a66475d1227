import pytest

from registry.models.integration import Message
from registry.services.base.permissions import SYSTEM
from registry.services.integration import intake, pulling, sources
from tests.integration.helpers import at, edit_profile, inbox, new_source, out_now, outages, pull
from tests.integration.vendors import Maximo, Sap, ago, notification, query_of, stamp, work_order

pytestmark = pytest.mark.usefixtures("source")


def pulling_from(server, answer, profile, path, **settings):
    server.answer = answer
    return new_source("pulled", profile, pull_url=server.url + path, **settings)


def quiet_notifications(count):
    changed = ago(days=1)
    return [notification(n, changed, changed, tag="P-2", phase="5") for n in range(10, 10 + count)]


def test_a_status_filter_cannot_hide_a_completion(server):
    maximo = Maximo(*(work_order(n, "INPRG", 1, f"P-{n}") for n in "12"))
    path = '/os/wo?oslc.where=status="INPRG"&oslc.pageSize=1&oslc.select=wonum,lead'
    source = pulling_from(server, maximo, "maximo", path)
    assert (pull(source), out_now()) == (None, ["P-1", "P-2"])
    assert {"lead", "istask", "actfinish"} <= {
        *query_of(server.requests[0])["oslc.select"].split(",")
    }
    maximo.rows = [
        work_order("1", "COMP", 5, actfinish=at(4)),
        work_order("2", "COMP", 5, siteid="B"),
    ]
    assert (pull(source), out_now(), inbox()) == (None, ["P-2"], ["missing"])
    assert outages()[0][3] == at(4)
    maximo.rows.append(work_order("2", "WMATL", 6, "P-2"))
    assert (pull(source), out_now(), inbox()) == (None, ["P-2"], [])


def test_a_pull_selects_what_only_names_and_an_omitted_field_does_not_pass(server):
    maximo = Maximo(
        work_order("1", "INPRG", 1, downtime=False, worktype="CM"),
        work_order("2", "INPRG", 1, downtime=True, worktype=None),
        work_order("3", "APPR", 1, downtime=True, worktype=None),
        work_order("4", "INPRG", 1, "P-2", downtime=True, worktype="EM"),
    )
    source = pulling_from(server, maximo, "maximo", "/os/wo")
    source = edit_profile(source, only={"downtime": ["true"], "worktype": ["CM", "EM"]})
    assert (pull(source), out_now(), inbox()) == (None, ["P-2"], ["no_value"])
    maximo.rows[3] |= {"downtime": False, "changedate": at(2)}
    assert (pull(source), out_now(), inbox()) == (None, ["P-2"], ["left_out", "no_value"])
    maximo.rows[3] |= {"status": "COMP", "changedate": at(3)}
    source = edit_profile(source, only={"downtime": ["true"], "worktype": ["CM", "(none)"]})
    intake.replay_waiting(SYSTEM, source)
    assert (pull(source), out_now(), inbox()) == (None, ["P-1"], [])


def test_a_misspelt_site_does_not_look_like_a_quiet_plant(server):
    maximo = Maximo(work_order("1", "INPRG", 1), work_order("1", "INPRG", 1, "P-2", siteid="B"))
    source = pulling_from(server, maximo, "maximo", "/os/wo", siteid="AA")
    assert (pull(source), out_now(), inbox()) == (None, [], ["unseen_site"] * 2)
    assert "Check its spelling" in sources.warnings(source)[0]
    source = sources.update_source(SYSTEM, source, siteid="a")
    assert (pull(source), out_now(), inbox(), sources.warnings(source)) == (None, ["P-1"], [], [])
    assert query_of(server.requests[-1])["oslc.where"] == 'siteid="A"'


@pytest.mark.parametrize(
    ("path", "options"),
    [
        ("/odata/x", {"page_size": 2}),
        ("/odata/x", {"page_size": 2, "links": False}),
        ("/odata4/x", {"page_size": 2, "version": 4}),
        ("/proxy/x", {"version": 4}),
    ],
)
def test_sap_is_read_whole_and_then_asked_only_for_changes(server, path, options):
    down = notification(99, ago(hours=9), ago(hours=9))
    foreign = notification(5, ago(hours=1), ago(hours=1), tag="P-2", MaintenancePlant="30")
    sap = Sap(*quiet_notifications(6), down, foreign, **options)
    path += "?$top=3&$select=MaintenancePlant"
    path += "&$filter=MaintenancePlant eq '10' or MaintenancePlant eq '20'"
    source = pulling_from(server, sap, "sap-notifications", path.replace(" ", "%20"))
    assert (pull(source), out_now(), Message.objects.count()) == (None, ["P-1"], 7)
    assert Message.objects.first().raw["MaintenancePlant"] == "10"
    server.requests.clear()
    # Changed in the same second as the mark, and with no new time of change at all.
    sap.rows.append(notification(6, source.pulled_until, ago(hours=9), tag="P-2"))
    down |= {"NotifProcessingPhase": "4", "MaintenancePlant": "30"}
    assert (pull(source), out_now(), Message.objects.count()) == (None, ["P-2"], 9)
    assert len(server.requests) <= 4 and "$select" in query_of(server.requests[-1])


def test_a_field_that_the_service_lacks_is_not_selected(server):
    order = {"MaintenanceOrder": "4", "Equipment": "P-1", "MaintOrdProcessSubPhaseCode": "0070"}
    sap = Sap(order | {"LastChangeDateTime": stamp(ago(hours=2)), "Currency": "EUR"})
    source = pulling_from(server, sap, "sap-orders", "/odata/x")
    assert (pull(source), out_now()) == (None, ["P-1"])
    assert "Currency" not in Message.objects.get().raw


def test_a_notification_with_no_time_of_change_is_still_pulled(server):
    sap = Sap(notification(1, None, ago(hours=3)), *quiet_notifications(1))
    source = pulling_from(server, sap, "sap-notifications", "/odata/x")
    pull(source)
    sap.rows.append(notification(2, None, ago(hours=1), tag="P-2"))
    assert (pull(source), out_now()) == (None, ["P-1", "P-2"])


def test_a_server_that_cuts_its_answer_without_saying_so_is_read_on(server):
    rows = [*quiet_notifications(6), notification(99, ago(hours=1), ago(hours=1))]

    def answer(request):
        return 200, {}, {"value": rows[int(query_of(request).get("$skip", 0)) :][:3]}

    source = pulling_from(server, answer, "sap-notifications", "/odata/x")
    assert (pull(source), out_now(), Message.objects.count()) == (None, ["P-1"], 7)


def test_a_pull_that_stops_short_is_not_live_and_keeps_its_mark(server, monkeypatch):
    sap = Sap(*quiet_notifications(1), page_size=1)
    source = pulling_from(server, sap, "sap-notifications", "/odata/x")
    assert pull(source) is None
    mark, row = source.pulled_until, notification(1, ago(minutes=1), ago(minutes=1))
    sap.rows += [row | {"MaintenanceNotification": number} for number in "123"]
    monkeypatch.setattr(pulling, "MAX_PAGES", 3)

    def always(body, **headers):
        return lambda request: (200, headers, body)

    for answer, fault in (
        (sap, "endless"),
        (lambda r: (503, {}, b"") if "skiptoken" in r.path else sap(r), "status"),
        (always({"value": [row], "@odata.count": 2}), "incomplete"),
        (always({"d": {"results": [], "__count": "2"}}), "incomplete"),
        (always({"value": [row], "paging": {"nextToken": "x"}}), "unknown_paging"),
        (always({"value": [{"name": "Notifications", "url": "Notifications"}]}), "no_ids"),
        (always({"value": [row], "hasMore": True}), "unknown_paging"),
        (always({"value": [row], "@odata.nextLink": "//else.test/x"}), "other_origin"),
        (always([row], Link='<//else.test/x>; rel="next"'), "other_origin"),
    ):
        server.answer = answer
        assert (pull(source), source.health, source.pulled_until) == (fault, "failing", mark)
    moved = sources.update_source(SYSTEM, source, pull_url=source.pull_url + "2")
    assert moved.health == "failing"
    server.answer = always({"value": [row | {"NextDue": "x"}], "hasMore": False, "next": None})
    assert (pull(moved), moved.health) == (None, "live")


def test_a_clock_that_runs_ahead_does_not_move_the_mark_past_ours(server):
    sap = Sap(notification(1, ago(hours=-1), ago(hours=1)), *quiet_notifications(1))
    source = pulling_from(server, sap, "sap-notifications", "/odata/x")
    assert (pull(source), inbox()) == (None, ["future_time"])
    assert source.pulled_until < ago(hours=23)
