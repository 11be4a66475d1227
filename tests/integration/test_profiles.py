from datetime import UTC, datetime
from urllib.parse import parse_qs, urlsplit
from zoneinfo import ZoneInfo

import pytest

from registry.models import AuditEntry
from registry.models.integration import Message
from registry.models.live import Impairment
from registry.services.base.errors import Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.integration import intake, payloads, profiles, values
from registry.services.integration.faults import Fault
from solver import Source as File
from tests.api.helpers import error_of
from tests.integration.helpers import at, checks, edit_profile, new_source, outages, pull, send

OUT = "out_of_service"
MIDNIGHT = 1772409600000  # of the day in `at`
CSV = "Orden;Equipo;Estado;PFD;Inicio;Descripción\n7;P-1;Degradado;0,25;14/03/2026 08:30;Válvula\n"
CSV_PROFILE = profiles.Profile.model_validate(profiles.built_in("csv"))


def maximo(number, status, hour, **keys):
    facts = {"wonum": number, "siteid": "A", "assetnum": "P-1", "status": status}
    return facts | {"changedate": at(hour)} | keys


def test_maximo_work_orders(source):
    source = edit_profile(
        new_source("maximo", "maximo"), only={"siteid": ["A", "B"]}, out_when={"worktype": ["EM"]}
    )
    assert send(
        source,
        maximo("1", "WORKING", 2, status_maxvalue="INPRG", actstart="2026-03-01T20:00:00-05:00"),
        maximo("1", "WMATL", 3),
        maximo("1", "COMP", 4, siteid="B"),
        maximo("2", "WAPPR", 5, assetnum="11430", location="p-2", worktype="EM"),
        maximo("3", "CLOSE", 9, actstart=at(6), actfinish=at(7)),
        maximo("4", "INPRG", 1, siteid="C"),
        maximo("5", "SYNONYM", 1),
    ) == [*["accepted"] * 5, "ignored", "inbox"]
    assert outages() == [
        ("P-1", OUT, at(1), ""),
        ("P-1", OUT, at(6), at(7)),
        ("P-2", OUT, at(5), ""),
    ]
    assert checks() == []


def test_sap_notifications_and_orders(source):
    sites.update_site(SYSTEM, source.site, time_zone="Europe/Madrid")
    notifications, orders = (new_source(name, name) for name in ("sap-notifications", "sap-orders"))
    down = {
        "MaintenanceNotification": "000010000231",
        "TechnicalObject": "P-1",
        "MaintenanceObjectIsDown": True,
        "MalfunctionStartDate": f"/Date({MIDNIGHT})/",
        "MalfunctionStartTime": "PT09H00M00S",
        "MalfunctionEndDate": None,
        "MalfunctionEndTime": "PT00H00M00S",
    }
    intake.receive_json(SYSTEM, notifications, {"d": down})
    send(notifications, down | {"MaintenanceNotification": "2", "MaintenanceObjectIsDown": False})
    assert outages() == [("P-1", OUT, at(8), "")]
    end = {"MalfunctionEndDate": f"/Date({MIDNIGHT})/", "MalfunctionEndTime": "PT11H00M00S"}
    send(notifications, down | end | {"MaintenanceNotification": "10000231"})
    for hour, status in ((5, "TECO CNF  PRC"), (1, "CRTD MANC"), (2, "REL  NMAT PRC")):
        changed = f"/Date({MIDNIGHT + hour * 3600_000}+0000)/"
        one = {"MaintenanceOrder": "4", "Equipment": "", "FunctionalLocation": "P-2"}
        one |= {"SystemStatusText": status, "LastChangeDateTime": changed}
        intake.receive_json(SYSTEM, orders, {"d": {"results": [one]}})
    assert outages() == [("P-1", OUT, at(8), at(10)), ("P-2", OUT, at(2), at(5))]


def test_an_administrator_edits_a_profile(api, source):
    route, fields = "sources/cmms/profile/", source.profile["fields"]
    for wrong, path in (
        ({"fields": fields, "time_zone": "Mars"}, "definition.time_zone"),
        ({"fields": fields, "encoding": "zip"}, "definition.encoding"),
        ({"fields": fields, "statuses": {"open": ["a"], "done": ["A"]}}, "definition.statuses"),
        ({"fields": {"status": ["x"]}}, "definition"),
    ):
        assert error_of(api.put(route, {"definition": wrong})) == (400, "invalid", path)
    record = {"no": 1, "asset": [{"tag": "P-1"}], "verdict": "UNSAT", "on": at(1)}
    assert send(source, record) == ["inbox"]
    fields = {"external_id": ["no"], "equipment": ["asset.tag"], "result": ["verdict"]}
    definition = {"fields": fields | {"performed_at": ["on"]}, "results": {"fail": ["unsat"]}}
    assert api.put(route, {"definition": definition}).json()["version"] == 2
    assert api.post("sources/cmms/replay/").json()["accepted"] == 1
    assert checks() == [("P-1", False, at(1))]


def test_times_as_people_write_them():
    def read(text, order=None):
        return values.read_time(text, "start", ZoneInfo("Europe/Madrid"), order)

    for text in (
        *("2026-03-14T13:30:00Z", "2026-03-14 14:30", "2026/3/14 14:30:00", "20260314 143000"),
        *("14.03.2026 14:30", "14/03/26 14:30", "3/14/2026 2:30 PM", "14/3/2026 2:30 p. m."),
        *("14-Mar-26 14:30", "March 14, 2026 14:30", "14 de marzo de 2026 14:30"),
        *("/Date(1773495000000+0000)/", "/Date(1773446400000)/ PT14H30M00S"),
    ):
        assert read(text) == datetime(2026, 3, 14, 13, 30, tzinfo=UTC), text
    assert read("01/02/2026 12:00", "month_first").month == 1
    assert read("01/02/2026 12:00", "day_first").month == read("01.02.2026 12:00").month == 2
    assert read("13.03.2026 24:00:00") == read("2026-03-14")
    assert read("00.00.0000 00:00:00") is None
    for text in (
        "46095",
        "31/02/2026",
        "2026-03-14 10.30",
        "9999-12-31",
        "2 sets 12",
        "01/02/2026",
    ):
        with pytest.raises(Fault):
            read(text)


def test_a_pfd_is_read_as_in_a_form():
    for text in ("1/10", "0,1", "1E-1", "10 %", "10^-1", "1×10⁻¹", "10.000%", "０.１", "0.100 0"):
        assert values.read_pfd(text) == 0.1, text
    assert values.read_pfd("1.000") == 1
    for text in ("1/1,000", "1,000/2000", "10²", "0", "10/1", "nan", "0.1-0.2", ""):
        with pytest.raises(Fault):
            values.read_pfd(text)


def test_a_spreadsheet_does_not_make_a_new_order_of_a_number():
    same = ("4001", "0004001", "4001.0", "4,001", "4.001,00", "4\u00a0001", "４００１")
    assert set(map(values.record_key, same)) == {"4001"}
    others = ["4001.1", "40.01", "WO-04001", "0.001"]
    assert list(map(values.record_key, others)) == others


def test_a_csv_file_reads_the_same_however_it_was_saved():
    def read(content, **options):
        return payloads.csv_records(File("x.csv", content), CSV_PROFILE, **options)

    expected = read(CSV.encode())
    assert expected[0]["Descripción"] == "Válvula"
    for content in (
        *(CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        *(CSV.replace(";", separator).encode() for separator in ("\t", "|", " ; ")),
        *(CSV.replace("\n", end).encode() for end in ("\r\n", "\r", ";;\n\n")),
        CSV.replace("0,25", '"0,25"').replace(";", ",").encode(),
        f"sep=;\nÓrdenes, marzo\n\n{CSV};;;\n-----\n{CSV.splitlines()[0]}".encode(),
    ):
        assert read(content) == expected
    assert read(CSV.encode("cp1252"), encoding="windows-1252") == expected
    for content, message in (
        (CSV.encode("cp1252"), "Line 1 is not UTF-8"),
        (CSV.replace("Equipo", "Cosa").encode(), "no column.*equipment"),
        (CSV.replace("PFD", "estado").encode(), "Two columns"),
        ((CSV + '8;"P-2;x\n9;P-1;x\n').encode(), "line 3.*not closed"),
        (b"PK\x03\x04", "workbook"),
    ):
        with pytest.raises(Invalid, match=message):
            read(content)


def test_an_ambiguous_date_waits_until_its_order_is_known(api, source):
    new_source("csv", "csv")

    def upload(text, query=""):
        return api.post(f"sources/csv/records/{query}", text.encode(), "text/csv").json()

    unclear = CSV.replace("14/03", "04/03")
    assert "day or the month first" in upload(unclear)["results"][0]["problem"]
    assert upload(unclear, "?date_order=month_first")["accepted"] == 1
    proved = CSV.replace("7;", "8;") + "9;P-2;En curso;;04/03/2026\n10;P-2;En curso;;;a;b\n"
    assert [one["outcome"] for one in upload(proved)["results"]] == [*["accepted"] * 2, "inbox"]
    rows = Impairment.objects.order_by("id").values_list("starts_at__month", "pfd")
    assert list(rows) == [(4, 0.25), (3, 0.25), (3, None)]


def test_a_pull_follows_the_pages_and_then_asks_only_for_changes(api, source, server):
    base = f"{server.url}/maximo/api/os/mxapiwodetail"
    url = base + '?oslc.where=siteid="A"'
    source = new_source("maximo", "maximo", pull_url=url, pull_secret="THE-KEY")
    first = {"member": [maximo("1", "COMP", 5)]}
    first["responseInfo"] = {"nextPage": {"href": base + "?pageno=2"}}
    last = (503, {}, b"")
    server.answer = lambda request: last if "pageno" in request.path else (200, {}, first)
    assert (pull(source), source.pulled_until, source.health) == ("status", None, "failing")
    last = (200, {}, {"member": [maximo("1", "INPRG", 2), maximo("2", "INPRG", 1, assetnum="?")]})
    assert (pull(source), source.health) == (None, "live")
    assert outages() == [("P-1", OUT, at(2), at(5))]
    assert pull(source) is None and Message.objects.count() == 3
    asked = [parse_qs(urlsplit(request.path).query) for request in server.requests[::2]]
    since = 'siteid="A" and changedate>="2026-03-02T04:45:00+00:00"'
    assert [query["oslc.where"] for query in asked] == [['siteid="A"'], ['siteid="A"'], [since]]
    assert {request.headers["apikey"] for request in server.requests} == {"THE-KEY"}
    assert "THE-KEY" not in str(list(AuditEntry.objects.values())) + api.get("sources/").text


def test_the_key_never_goes_to_another_origin(api, server, serve):
    other = serve()
    source = new_source("maximo", "maximo", pull_url=server.url + "/os/wo", pull_secret="THE-KEY")

    def link(href):
        return 200, {}, {"member": [], "responseInfo": {"nextPage": {"href": href}}}

    for answer, fault in (
        (link(other.url + "/os/wo"), "other_origin"),
        (link(f"//else.test:{server.port}/os/wo"), "other_origin"),
        ((302, {"Location": other.url}, b""), "redirect"),
        (link("?pageno=2"), "endless"),
        ((200, {}, b"<html>Sign in</html>"), "bad_page"),
        ((200, {}, {"Error": {"message": "No"}}), "bad_page"),
    ):
        server.answer = lambda request, answer=answer: answer
        assert pull(source) == fault
    moved = api.call("PATCH", "sources/maximo/", {"pull_url": other.url})
    assert error_of(moved) == (400, "invalid", "pull_secret")
    assert other.requests == [] and source.last_heard_at is None
